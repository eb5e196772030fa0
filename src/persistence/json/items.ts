import { isUtf8 } from 'node:buffer';
import { messageOf } from '../../shared/domain/errors.js';
import { decodeBytes, markedEncoding } from '../../shared/formats/encoding.js';
import { JsonSplitter, type Piece } from '../../shared/formats/json-splitter.js';
import { parseJson } from '../../shared/formats/json.js';

/** A record, and where a person would find it. */
export interface Item<T = unknown> {
  readonly value: T;
  readonly place: string;
}

/** The elements of a file's array. An error begins with the line at fault. */
export function itemsOf(bytes: Buffer | undefined): Item[] {
  if (!bytes) return [];
  assertUnicode(bytes);
  const splitter = new JsonSplitter();
  const pieces = [...decodeBytes(bytes)].flatMap((text) => splitter.write(text));
  if (splitter.end() !== 'array') throw new Error('line 1: the file must hold an array of records');
  return pieces.map(itemOf);
}

function assertUnicode(bytes: Buffer): void {
  if (isUtf8(bytes) || markedEncoding(bytes)?.startsWith('utf-16')) return;
  const lines = bytes.toString('latin1').split('\n');
  const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1;
  throw new Error(`line ${line}: the text is not UTF-8. Save the file in that encoding`);
}

function itemOf({ text, line }: Piece, index: number): Item {
  const placeAt = (at: number): string => `line ${at}, record ${index + 1}`;
  try {
    return { place: placeAt(line), value: parseJson(text) };
  } catch (error) {
    // The parser counts from the record's start, which is of no use in an editor.
    const message = messageOf(error).replace(/\s+/g, ' ');
    const [cause, position = 0] = message.split(/ at position (\d+)/);
    const linesBefore = text.slice(0, Number(position)).split('\n').length - 1;
    throw new Error(`${placeAt(line + linesBefore)}: ${cause}`, { cause: error });
  }
}
