import { constants, open, rename, truncate, type FileHandle } from 'node:fs/promises';
import { dirname } from 'node:path';
import { crc32 } from 'node:zlib';
import type { Change } from '../memory/memory.session.js';
import { readIfPresent, syncFolder, writeSynced } from './disk.js';

/** One commit. */
export interface JournalEntry {
  readonly changes: readonly Change[];
  readonly lastIds: Readonly<Record<string, number>>;
}

/** A large entry takes several lines, and counts only with its last, which holds `lastIds`. */
type Line = Pick<JournalEntry, 'changes'> & Partial<JournalEntry>;

const CHANGES_PER_LINE = 2000;
const NEWLINE = 0x0a;

/** The writes that the files do not hold yet, as lines of `CRC-32 JSON`. One call at a time. */
export class Journal {
  /** Where the last whole entry ends. */
  size = 0;
  private file?: FileHandle;

  constructor(private readonly path: string) {}

  /** A torn end was never acknowledged, and is dropped. Damage before the end is an error. */
  async read(): Promise<JournalEntry[]> {
    const bytes = (await readIfPresent(this.path)) ?? Buffer.alloc(0);
    const entries: JournalEntry[] = [];
    let parts: Line[] = [];
    let damaged: number | undefined;
    for (let start = 0, number = 1, end; (end = bytes.indexOf(NEWLINE, start)) >= 0; number++) {
      const line = parseLine(bytes.subarray(start, end));
      start = end + 1;
      if (!line) damaged ??= number;
      else parts.push(line);
      if (!line?.lastIds) continue;
      if (damaged !== undefined) {
        throw new Error(
          `${this.path} is damaged at line ${damaged}. Restore a backup, or cut the file ` +
            'before that line to go on without the writes from there on',
        );
      }
      entries.push({ changes: parts.flatMap(({ changes }) => changes), lastIds: line.lastIds });
      parts = [];
      this.size = start;
    }
    return entries;
  }

  /** Returns once the entry is synced. If it rejects, the entry will not be read back. */
  async append(entry: JournalEntry): Promise<void> {
    const file = this.file ?? (await this.reopen());
    let written = 0;
    try {
      for (const line of linesOf(entry)) {
        await file.writeFile(line);
        written += line.length;
      }
      await file.datasync();
      this.size += written;
    } catch (error) {
      // Opening cuts the entry off. If that fails too, the next append tries again first.
      await this.close().catch(() => undefined);
      await this.reopen().catch(() => undefined);
      throw error;
    }
  }

  /** Drops the entries before `offset`, and puts `kept` in their place. */
  async dropBefore(offset: number, kept: readonly Change[]): Promise<void> {
    const tail = Buffer.alloc(this.size - offset);
    await (this.file ?? (await this.reopen())).read(tail, 0, tail.length, offset);
    const parts = [...(kept.length > 0 ? linesOf({ changes: kept, lastIds: {} }) : []), tail];
    await writeSynced(`${this.path}.tmp`, parts);
    await this.close();
    await rename(`${this.path}.tmp`, this.path);
    this.size = parts.reduce((size, part) => size + part.length, 0);
    await this.reopen();
  }

  async close(): Promise<void> {
    const { file } = this;
    this.file = undefined;
    await file?.close();
  }

  private async reopen(): Promise<FileHandle> {
    const file = await open(this.path, constants.O_RDWR | constants.O_CREAT | constants.O_APPEND);
    try {
      await truncate(this.path, this.size);
      await file.datasync();
      await syncFolder(dirname(this.path));
    } catch (error) {
      await file.close();
      throw error;
    }
    return (this.file = file);
  }
}

function* linesOf({ changes, lastIds }: JournalEntry): Generator<Buffer> {
  for (let start = 0, last = false; !last; start += CHANGES_PER_LINE) {
    last = start + CHANGES_PER_LINE >= changes.length;
    const part = changes.slice(start, start + CHANGES_PER_LINE);
    const json = JSON.stringify({ changes: part, lastIds: last ? lastIds : undefined });
    yield Buffer.from(`${checksum(json)} ${json}\n`);
  }
}

function parseLine(line: Buffer): Line | undefined {
  const json = line.subarray(9);
  const intact = json.length > 0 && line.toString('latin1', 0, 8) === checksum(json);
  return intact ? (JSON.parse(json.toString()) as Line) : undefined;
}

function checksum(data: string | Buffer): string {
  return crc32(data).toString(16).padStart(8, '0');
}
