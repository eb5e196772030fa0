import { readCsv, type CsvRow } from '../../formats/csv.js';
import type { OnProgress, TextFile } from '../text-file.js';
import { findHeader, type Header } from './csv-header.js';
import { RecordLimit } from './record-limit.js';
import type { Source, SourceRow, Wanted } from './source.js';
import { findTotals, hasTotalLabel } from './totals.js';

const ABOVE_HEADER = 'The row looks like a record, but is above the header';

export async function csvSource(file: TextFile, { score }: Wanted): Promise<Source> {
  const header = findHeader(await file.head(), score);
  const columns = header.cells.slice(0, header.width).map((name, i) => name || `column ${i + 1}`);
  let totals: Set<number> | undefined;

  const toRow = ({ line: row, cells }: CsvRow): SourceRow => {
    const unreadable = totals?.has(row)
      ? 'The row is a total of those above'
      : flawOf(cells, header);
    return unreadable ? { row, unreadable } : { row, columns, values: cells };
  };

  async function* fitting(): AsyncGenerator<CsvRow[]> {
    for await (const rows of rowsBelow(header, file)) {
      yield rows.filter(({ cells }) => !flawOf(cells, header));
    }
  }

  return {
    header: columns,
    async *batches(onProgress) {
      yield header.doubtfulLines.map((row) => ({ row, unreadable: ABOVE_HEADER }));
      for await (const rows of rowsBelow(header, file, onProgress)) {
        // A second pass over the whole file, which most files never need.
        if (!totals && rows.some(hasTotalLabel)) totals = await findTotals(fitting());
        yield rows.map(toRow);
      }
    },
  };
}

function flawOf(cells: readonly string[], header: Header): string | undefined {
  const { width, mostCells, delimiter } = header;
  const count = (): string => `The row has ${cells.length} cells, and the header ${width}`;
  if (cells.length < width) return count();
  if (cells.length > mostCells || cells.findLastIndex((cell) => cell !== '') >= width) {
    return `${count()}: a cell that holds ${JSON.stringify(delimiter)} needs quotes`;
  }
  const isHeader = header.cells.every((name, index) => name === cells[index]);
  return isHeader ? 'The row repeats the header' : undefined;
}

async function* rowsBelow(
  { offset, delimiter, line }: Header,
  file: TextFile,
  onProgress?: OnProgress,
): AsyncGenerator<CsvRow[]> {
  const limit = new RecordLimit();
  let finished = 0;
  async function* text(): AsyncGenerator<string> {
    let above = offset;
    for await (const chunk of file.chunks(onProgress)) {
      yield chunk.slice(above);
      limit.check(chunk, finished);
      above = Math.max(0, above - chunk.length);
    }
  }
  for await (const rows of readCsv(text(), delimiter, line)) {
    finished = rows.length;
    yield rows.filter((row) => row.line > line && row.cells.some((cell) => cell.trim()));
  }
}
