import { parse } from 'csv-parse/sync';
import { csvOptions, LINE_END, readCsv, type CsvRow } from '../formats/csv.js';
import type { Source, SourceRow } from './source.js';
import type { TextFile } from './text-file.js';

const DELIMITERS = [',', ';', '\t', '|'];
const LINES_ABOVE_HEADER = 30;

interface Header {
  readonly cells: readonly string[];
  readonly delimiter: string;
  readonly line: number;
  readonly offset: number;
  readonly score: number;
}

/** `scoreOf` says how many fields a row would name, were it the header. */
export async function csvSource(
  file: TextFile,
  scoreOf: (cells: readonly string[]) => number,
): Promise<Source> {
  const { cells: header, delimiter, line, offset } = findHeader(await file.head(), scoreOf);
  // A separator at the end of the header makes no column.
  const width = header.findLastIndex((name) => name !== '') + 1;

  const toRow = ({ line: row, cells }: CsvRow): SourceRow => {
    if (cells.length < width || cells.findLastIndex((cell) => cell !== '') >= width) {
      const hint =
        cells.length > width ? `: a cell that holds ${JSON.stringify(delimiter)} needs quotes` : '';
      return {
        row,
        unreadable: `The row has ${cells.length} cells, and the header ${width}${hint}`,
      };
    }
    if (header.every((name, index) => name === cells[index])) {
      return { row, unreadable: 'The row repeats the header' };
    }
    return { row, columns: header, values: cells };
  };

  return {
    header,
    async *batches() {
      for await (const rows of readCsv(skip(file.chunks(), offset), delimiter, line)) {
        yield rows
          .filter((row) => row.line > line && row.cells.some((cell) => cell.trim()))
          .map(toRow);
      }
    },
  };
}

/** The first line, under any delimiter, that names the most fields. What is above it is a title. */
function findHeader(head: string, scoreOf: (cells: readonly string[]) => number): Header {
  const declared = /^"?sep=(.)"?[ ,;]*[\r\n]/i.exec(head)?.[1];
  const offsets = [0, ...[...head.matchAll(LINE_END)].map((end) => end.index + end[0].length)];
  let best: Header = { cells: [], delimiter: ',', line: 1, offset: 0, score: 0 };
  for (const [index, offset] of offsets.slice(0, LINES_ABOVE_HEADER).entries()) {
    if (declared && index === 0) continue;
    for (const delimiter of declared ? [declared] : DELIMITERS) {
      const cells = firstRow(head.slice(offset), delimiter);
      const score = scoreOf(cells);
      const isWider = cells.length > best.cells.length && (score === 0 || offset === best.offset);
      if (score > best.score || (score === best.score && isWider)) {
        best = { cells, delimiter, line: index + 1, offset, score };
      }
    }
  }
  return best;
}

function firstRow(text: string, delimiter: string): string[] {
  try {
    return (parse(text, { ...csvOptions(delimiter), to: 1 })[0] ?? []).map((cell) => cell.trim());
  } catch {
    return [];
  }
}

async function* skip(chunks: AsyncIterable<string>, length: number): AsyncGenerator<string> {
  for await (const chunk of chunks) {
    yield chunk.slice(length);
    length = Math.max(0, length - chunk.length);
  }
}
