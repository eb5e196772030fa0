import { Parser, type Options } from 'csv-parse';
import { stringify } from 'csv-stringify/sync';
import { codeOf, InvalidError } from '../domain/errors.js';

export interface CsvRow {
  /** Where the row starts. */
  readonly line: number;
  readonly cells: string[];
}

export const LINE_END = /\r\n|\n|\r/g;

const CAUSES: Record<string, string> = {
  CSV_QUOTE_NOT_CLOSED: 'a quote is opened and never closed',
  INVALID_OPENING_QUOTE: 'a cell holds a quote: put the cell in quotes, and double that one',
};

/** Quotes are strict: with a relaxed parser, one stray quote swallows the rows after it. */
export function csvOptions(delimiter: string): Options {
  return {
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    trim: true,
  };
}

/** Gives rows in batches, one for each chunk of text, since a stream costs more than the parsing. */
export async function* readCsv(
  chunks: AsyncIterable<string>,
  delimiter: string,
  firstLine = 1,
): AsyncGenerator<CsvRow[]> {
  const rows: CsvRow[] = [];
  let line = firstLine;
  const parser = new Parser(csvOptions(delimiter)).on('error', () => undefined);
  parser.push = (cells: string[] | null): boolean => {
    if (!cells) return true;
    rows.push({ line: line++, cells });
    for (const cell of cells) line += cell.match(LINE_END)?.length ?? 0;
    return true;
  };
  const feed = (chunk?: string): Promise<void> =>
    new Promise((resolve, reject) => {
      const done = (error?: unknown): void => (error ? reject(malformed(error, line)) : resolve());
      if (chunk === undefined) parser.end(done);
      else parser.write(chunk, done);
    });

  for await (const chunk of chunks) {
    await feed(chunk);
    yield rows.splice(0);
  }
  await feed();
  yield rows;
}

export function writeCsv(rows: unknown[][]): string {
  return stringify(rows, {
    record_delimiter: 'windows',
    quoted_match: /[\r\n]/,
    cast: { boolean: String },
  });
}

/** Keeps a spreadsheet from running text as a formula. */
export function escapeFormula(text: string): string {
  return /^'*[=+@-]/.test(text) ? `'${text}` : text;
}

export function unescapeFormula(text: string): string {
  return /^'+[=+@-]/.test(text) ? text.slice(1) : text;
}

function malformed(error: unknown, row: number): InvalidError {
  const cause =
    CAUSES[codeOf(error)] ?? 'text follows a closing quote: double a quote inside quotes';
  const message = `The CSV is not valid in the row at line ${row}, as ${cause}`;
  return new InvalidError(message, [{ field: '', code: 'syntax', message, row }]);
}
