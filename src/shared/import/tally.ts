import {
  DomainError,
  DuplicateError,
  faultsOf,
  InvalidError,
  type Fault,
} from '../domain/errors.js';
import { MAX_IMPORT_ERRORS } from '../formats/limits.js';
import type { ImportOptions } from './options.js';

export interface ImportReport {
  created: number;
  updated: number;
  skipped: number;
  ignoredColumns: string[];
  errors: Fault[];
}

/** What became of an import's rows. */
export class Tally {
  readonly counts = { created: 0, updated: 0, skipped: 0 };
  private readonly faults: Record<'invalid' | 'duplicate' | 'skipped', Fault[]> = {
    invalid: [],
    duplicate: [],
    skipped: [],
  };

  constructor(private readonly options: ImportOptions) {}

  /** No further row could change the answer. */
  get isFull(): boolean {
    return this.faults.invalid.length >= MAX_IMPORT_ERRORS;
  }

  /** Throws an error again if it is not the row's fault. */
  note(row: number, error: unknown): void {
    const isOfRow =
      error instanceof DomainError && !['unavailable', 'not_supported'].includes(error.code);
    if (!isOfRow) throw error;
    const kind = error.code === 'duplicate' ? 'duplicate' : 'invalid';
    const skip = this.options[kind === 'duplicate' ? 'onConflict' : 'onInvalid'] === 'skip';
    if (skip) this.counts.skipped++;
    const list = this.faults[skip ? 'skipped' : kind];
    for (const fault of faultsOf(error)) {
      if (list.length < MAX_IMPORT_ERRORS) list.push({ ...fault, row });
    }
  }

  refuseIfFaulty(): void {
    const { invalid, duplicate } = this.faults;
    const faults = byRow([...invalid, ...duplicate].slice(0, MAX_IMPORT_ERRORS));
    const [first] = faults;
    if (!first) return;
    const message = `Nothing was imported. Row ${first.row}: ${first.message}`;
    if (invalid.length > 0) {
      throw new InvalidError(`${message} (onInvalid=skip leaves invalid rows out)`, faults);
    }
    throw new DuplicateError(`${message} (see onConflict=skip and onConflict=update)`, faults);
  }

  report(ignoredColumns: string[]): ImportReport {
    return { ...this.counts, ignoredColumns, errors: byRow(this.faults.skipped) };
  }
}

function byRow(faults: Fault[]): Fault[] {
  return faults.sort((a, b) => Number(a.row) - Number(b.row));
}
