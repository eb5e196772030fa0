import { InvalidError } from '../../domain/errors.js';
import { MAX_RECORD_LENGTH } from '../../formats/limits.js';

/** A reader holds one record at a time, so this is what bounds its memory. */
export class RecordLimit {
  private length = 0;

  /** Call it after each chunk, with how many records the reader got past. */
  check(chunk: string, finished: number): void {
    this.length = finished > 0 ? 0 : this.length + chunk.length;
    if (this.length <= MAX_RECORD_LENGTH) return;
    const limit = `${MAX_RECORD_LENGTH / 2 ** 20} MiB`;
    throw new InvalidError(`A record is over the limit of ${limit}, or a quote is never closed`);
  }
}
