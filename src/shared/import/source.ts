import { InvalidError, isRecord, quote, refuse } from '../domain/errors.js';
import { looseName } from '../domain/text.js';
import { JsonSplitter } from '../formats/json-splitter.js';
import { parseJson } from '../formats/json.js';
import type { Format } from '../formats/media-types.js';
import { XmlReader } from '../formats/xml.js';
import type { TextFile } from './text-file.js';

/** One record of a file, whatever the format, or why it cannot be read. */
export type SourceRow = { readonly row: number } & (
  | { readonly columns: readonly string[]; readonly values: readonly unknown[] }
  | { readonly unreadable: string }
);

export interface Source {
  /** Set if all rows have the same columns. */
  readonly header?: readonly string[];
  batches(): AsyncIterable<readonly SourceRow[]>;
}

/** JSON and NDJSON are so often sent as each other that only the content tells them apart. */
export function detectFormat(head: string, declared?: Format): Format {
  if (declared === 'csv' || declared === 'xml') return declared;
  const text = head.trimStart();
  if (text === '' && declared === 'ndjson') return declared;
  if (text === '') throw new InvalidError('The file is empty');
  if (!declared && /^<[?!a-z_]/i.test(text)) return 'xml';
  if (/^\[\s*([{\]]|$)/.test(text) || (declared && text.startsWith('['))) return 'json';
  if (!text.startsWith('{')) return declared ?? 'csv';

  const [firstLine = '', ...rest] = text.trimEnd().split(/[\r\n]/, 3);
  const first = attempt(firstLine);
  if (!isRecord(first))
    return declared === 'ndjson' && firstLine.trim() !== '{' ? declared : 'json';
  const isOneDocument = rest.length === 0 && Object.values(first).some(Array.isArray);
  return isOneDocument && declared !== 'ndjson' ? 'json' : 'ndjson';
}

export function ndjsonSource(file: TextFile): Source {
  return {
    async *batches() {
      let line = 0;
      let rest = '';
      const rowsOf = (lines: string[]): SourceRow[] =>
        lines.flatMap((text) => (line++, text.trim() === '' ? [] : jsonRow(line, text)));
      for await (const chunk of file.chunks()) {
        // Waiting for a line end first keeps one huge line from being searched again and again.
        if (!/[\r\n]/.test(chunk)) rest += chunk;
        else {
          const lines = (rest + chunk).split(/\r\n|\n|\r(?!$)/);
          rest = lines.pop() ?? '';
          yield rowsOf(lines);
        }
      }
      yield rowsOf([rest]);
    },
  };
}

export async function jsonSource(file: TextFile, resource: string, from?: string): Promise<Source> {
  const isObject = (await file.head()).trimStart().startsWith('{');
  const key = isObject ? await chooseArray(file, resource, from) : undefined;
  return {
    async *batches() {
      const splitter = new JsonSplitter();
      let position = 0;
      for await (const chunk of file.chunks()) {
        const pieces = splitter.write(chunk).filter((piece) => piece.key === key);
        yield pieces.map(({ text, line }) => {
          const row = jsonRow(++position, text);
          // Where a broken element ends is a guess, so skipping it could skip its neighbours too.
          if ('unreadable' in row && attempt(text) === undefined) {
            const message = `line ${line}: ${row.unreadable}`;
            throw new InvalidError(message, [
              { field: '', code: 'syntax', message, row: position },
            ]);
          }
          return row;
        });
      }
      splitter.end();
    },
  };
}

export function xmlSource(file: TextFile): Source {
  return {
    async *batches() {
      const reader = new XmlReader(1);
      let position = 0;
      for await (const chunk of file.chunks()) {
        yield reader.write(chunk).map((value) => objectRow(++position, value));
      }
      reader.end();
    },
  };
}

async function chooseArray(file: TextFile, resource: string, from?: string): Promise<string> {
  const splitter = new JsonSplitter();
  for await (const chunk of file.chunks()) splitter.write(chunk);
  splitter.end();
  const { arrays } = splitter;
  if (arrays.length === 0) throw new InvalidError('The JSON holds no array of records');
  const wanted = from ?? resource;
  const key =
    arrays.find((name) => name === wanted) ??
    arrays.find((name) => looseName(name) === looseName(wanted)) ??
    (from === undefined && arrays.length === 1 ? arrays[0] : undefined);
  return (
    key ?? refuse('from', 'ambiguous', `must name one of the file's arrays: ${listed(arrays)}`)
  );
}

function jsonRow(row: number, text: string): SourceRow {
  try {
    return objectRow(row, parseJson(text));
  } catch (error) {
    if (error instanceof InvalidError) return { row, unreadable: error.message };
    throw error;
  }
}

function objectRow(row: number, value: unknown): SourceRow {
  if (!isRecord(value)) return { row, unreadable: 'A record must be an object of fields' };
  return { row, columns: Object.keys(value), values: Object.values(value) };
}

function attempt(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

export function listed(names: readonly string[]): string {
  return names.slice(0, 30).map(quote).join(', ') + (names.length > 30 ? ' and more' : '');
}
