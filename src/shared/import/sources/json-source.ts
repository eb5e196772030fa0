import { InvalidError, refuse } from '../../domain/errors.js';
import { looseName } from '../../domain/text.js';
import { JsonSplitter, type Piece } from '../../formats/json-splitter.js';
import { parseJson } from '../../formats/json.js';
import { listed } from '../listed.js';
import type { OnProgress, TextFile } from '../text-file.js';
import { RecordLimit } from './record-limit.js';
import { objectRow, type Source, type SourceRow, type Wanted } from './source.js';

/** Reads an array of records, one such array of an object, or an object that is itself a record. */
export async function jsonSource(file: TextFile, wanted: Wanted): Promise<Source> {
  if (!(await file.head()).trimStart().startsWith('{')) return arraySource(file);

  const splitter = new JsonSplitter();
  let holdsRecords = false;
  for await (const pieces of split(file, splitter)) {
    holdsRecords ||= pieces.some(({ text }) => text.startsWith('{'));
  }
  const arrays = [...splitter.arrays];
  const name = wanted.from ?? wanted.resource;
  const named =
    arrays.find((key) => key === name) ?? arrays.find((key) => looseName(key) === looseName(name));
  if (named !== undefined) return arraySource(file, named);

  if (wanted.from === undefined) {
    // An array with no objects in it may be a record's own, such as its tags.
    const source = holdsRecords ? undefined : await asOneRecord(file, wanted);
    if (source) return source;
    if (arrays.length === 1) return arraySource(file, arrays[0]);
  }
  if (arrays.length === 0) throw new InvalidError('The JSON holds no array of records');
  return refuse('from', 'ambiguous', `must name one of the file's arrays: ${listed(arrays)}`);
}

export function jsonRow(row: number, text: string): SourceRow {
  try {
    return objectRow(row, parseJson(text));
  } catch (error) {
    if (error instanceof InvalidError) return { row, unreadable: error.message };
    throw error;
  }
}

/** Gives undefined for anything but JSON. */
export function tryJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function arraySource(file: TextFile, key?: string): Source {
  return {
    async *batches(onProgress) {
      let position = 0;
      for await (const pieces of split(file, new JsonSplitter(), onProgress)) {
        yield pieces.filter((piece) => piece.key === key).map((piece) => rowOf(++position, piece));
      }
    },
  };
}

async function asOneRecord(file: TextFile, { score }: Wanted): Promise<Source | undefined> {
  const limit = new RecordLimit();
  let text = '';
  for await (const chunk of file.chunks()) {
    limit.check(chunk, 0);
    text += chunk;
  }
  const row = jsonRow(1, text);
  return 'columns' in row && score(row.columns) > 0 ? { batches: () => [[row]] } : undefined;
}

async function* split(
  file: TextFile,
  splitter: JsonSplitter,
  onProgress?: OnProgress,
): AsyncGenerator<Piece[]> {
  const limit = new RecordLimit();
  for await (const chunk of file.chunks(onProgress)) {
    const pieces = splitter.write(chunk);
    limit.check(chunk, pieces.length);
    yield pieces;
  }
  splitter.end();
}

function rowOf(position: number, { text, line }: Piece): SourceRow {
  const row = jsonRow(position, text);
  // Where a broken element ends is a guess, so skipping it could skip its neighbours too.
  if ('unreadable' in row && tryJson(text) === undefined) {
    const message = `line ${line}: ${row.unreadable}`;
    throw new InvalidError(message, [{ field: '', code: 'syntax', message, row: position }]);
  }
  return row;
}
