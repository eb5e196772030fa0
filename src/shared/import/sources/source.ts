import { isRecord } from '../../domain/errors.js';
import type { OnProgress } from '../text-file.js';

/** One record of a file, whatever the format, or why it cannot be read. */
export type SourceRow = { readonly row: number } & (
  | { readonly columns: readonly string[]; readonly values: readonly unknown[] }
  | { readonly unreadable: string }
);

export interface Source {
  /** Set if all rows have the same columns. */
  readonly header?: readonly string[];
  /** Each call reads the file anew. */
  batches(onProgress?: OnProgress): AsyncIterable<SourceRow[]> | Iterable<SourceRow[]>;
}

/** What tells the records from whatever else a file holds. */
export interface Wanted {
  readonly resource: string;
  readonly from?: string;
  /** How many fields these columns would give. */
  readonly score: (columns: readonly string[]) => number;
}

export function objectRow(row: number, value: unknown): SourceRow {
  if (!isRecord(value)) return { row, unreadable: 'A record must be an object of fields' };
  return { row, columns: Object.keys(value), values: Object.values(value) };
}
