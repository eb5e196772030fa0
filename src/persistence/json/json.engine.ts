import { existsSync } from 'node:fs';
import type { Server } from 'node:net';
import { join } from 'node:path';
import { Logger } from '@nestjs/common';
import { messageOf, UnavailableError } from '../../shared/domain/errors.js';
import type { OpenOptions } from '../core/engine.js';
import { Mutex } from '../core/mutex.js';
import { MemoryEngine } from '../memory/memory.engine.js';
import type { Change, State } from '../memory/memory.session.js';
import type { MemoryTable } from '../memory/memory.table.js';
import { makeFolder } from './disk.js';
import { Journal } from './journal.js';
import { loadTable } from './load.js';
import { lockFolder } from './lock.js';
import { readManifest, writeManifest } from './manifest.js';
import { ResourceFile } from './resource-file.js';

const TICK_MS = 500;
const IDLE_MS = 1000;
const SMALLEST_BUSY_MERGE = 4 * 2 ** 20;

/** The memory store, with each commit synced to a journal that is merged into the files later. */
export class JsonEngine extends MemoryEngine {
  private readonly bookkeeping: string;
  private readonly manifestPath: string;
  private readonly journal: Journal;
  private readonly journalTurn = new Mutex();
  private readonly files = new Map<string, ResourceFile>();
  /** The table that each file holds. A resource needs merging when its table is another. */
  private readonly merged = new Map<string, MemoryTable | undefined>();
  private mergedIds?: State['lastIds'];
  /** Journalled writes to resources that are not registered. They wait for their return. */
  private foreign: readonly Change[] = [];
  private migrations: readonly string[] = [];
  private lastWrite = 0;
  private failure?: UnavailableError;
  private lock?: Server;
  private timer?: NodeJS.Timeout;
  private tending?: Promise<void>;

  constructor(private readonly folder: string) {
    super();
    this.bookkeeping = join(folder, '.anystore');
    this.manifestPath = join(this.bookkeeping, 'store.json');
    this.journal = new Journal(join(this.bookkeeping, 'journal'));
  }

  override async open(options: OpenOptions): Promise<void> {
    if (!options.readOnly) await makeFolder(this.bookkeeping);
    else if (!existsSync(this.folder)) throw new Error('there is no such folder');
    this.lock = await lockFolder(this.folder);
    const unknown = await this.load(options);
    if (options.readOnly) return;

    // Nothing is written until every file has been read, so a broken one leaves all as it was.
    for (const file of unknown) await file.adopt();
    await this.merge();
    this.timer = setInterval(() => {
      this.tending ??= this.tend().finally(() => (this.tending = undefined));
    }, TICK_MS).unref();
  }

  override async close(): Promise<void> {
    const { timer } = this;
    clearInterval(timer);
    this.timer = undefined;
    try {
      await super.close();
      await this.tending;
      if (timer) await this.merge();
    } finally {
      this.failure = new UnavailableError('The store is closed');
      await this.journal.close();
      this.lock?.close();
    }
  }

  /** After a failed write, an empty entry shows whether the disk takes writes again. */
  override async ping(): Promise<void> {
    if (this.failure) await this.journalTurn.run(() => this.append([], this.state));
  }

  protected override async publish(state: State, changes: readonly Change[]): Promise<void> {
    if (changes.length === 0 && state.lastIds === this.state.lastIds) return;
    await this.journalTurn.run(async () => {
      await this.append(changes, state);
      await super.publish(state, changes);
    });
  }

  private async append(changes: readonly Change[], { lastIds }: State): Promise<void> {
    if (!this.timer && this.failure) throw this.failure;
    try {
      await this.journal.append({ changes, lastIds });
      this.failure = undefined;
      this.lastWrite = performance.now();
    } catch (error) {
      this.failure = new UnavailableError('The store cannot write to its disk', error);
      throw this.failure;
    }
  }

  /** Returns the files that are new to the store, or were edited while it was closed. */
  private async load({ layouts, migrations }: OpenOptions): Promise<ResourceFile[]> {
    const manifest = await readManifest(this.manifestPath);
    const entries = await this.journal.read();
    const journalled = entries.flatMap(({ changes }) => changes);
    const pending = migrations.filter(({ name }) => !manifest.migrations.includes(name));
    const lastIds = { ...manifest.lastIds };
    for (const [name, id] of entries.flatMap((entry) => Object.entries(entry.lastIds))) {
      lastIds[name] = Math.max(lastIds[name] ?? 0, id);
    }

    const tables = new Map<string, MemoryTable>();
    const unknown: ResourceFile[] = [];
    for (const layout of layouts) {
      const { name } = layout.schema;
      const file = new ResourceFile(this.folder, this.bookkeeping, name);
      const { bytes, known } = await file.read();
      const changes = journalled.filter(([of]) => of === name).map(([, what]) => what);
      if (known === false && changes.length > 0) throw editedAfterCrash(file);
      const steps = pending.flatMap((m) => m.steps).filter(({ resource }) => resource === name);
      try {
        const loaded = loadTable(layout, { bytes, changes, steps, lastId: lastIds[name] ?? 0 });
        tables.set(name, loaded.table);
        lastIds[name] = loaded.lastId;
        if (bytes && !loaded.altered) this.merged.set(name, loaded.table);
      } catch (error) {
        throw new Error(`${file.path}, ${messageOf(error)}`, { cause: error });
      }
      this.files.set(name, file);
      if (!known) unknown.push(file);
    }
    this.state = { tables, lastIds };
    this.foreign = journalled.filter(([name]) => !tables.has(name));
    this.migrations = [...manifest.migrations, ...pending.map(({ name }) => name)];
    return unknown;
  }

  /** Under load, a merge waits until the journal is as large as the files: each write pays the same. */
  private async tend(): Promise<void> {
    const filesSize = [...this.files.values()].reduce((sum, { size }) => sum + size, 0);
    const idle = performance.now() - this.lastWrite > IDLE_MS;
    if (!idle && this.journal.size < Math.max(filesSize, SMALLEST_BUSY_MERGE)) return;
    try {
      await this.merge();
    } catch (error) {
      new Logger('JsonStore').warn(`The journal is not merged yet: ${messageOf(error)}`);
      this.lastWrite = performance.now();
    }
  }

  /** Writes go on meanwhile. Entries hold whole records, so replaying merged ones does no harm. */
  private async merge(): Promise<void> {
    const [state, offset] = await this.journalTurn.run(() =>
      Promise.resolve([this.state, this.journal.size] as const),
    );
    for (const [name, file] of this.files) {
      const table = state.tables.get(name);
      if (table === this.merged.get(name) && !(await file.wasEdited())) continue;
      this.mergedIds = undefined;
      await file.write(table?.records() ?? []);
      this.merged.set(name, table);
    }
    if (this.mergedIds === state.lastIds) return;
    await writeManifest(this.manifestPath, { migrations: this.migrations, lastIds: state.lastIds });
    await this.journalTurn.run(() => this.journal.dropBefore(offset, this.foreign));
    this.mergedIds = state.lastIds;
  }
}

function editedAfterCrash({ path, hashPath }: ResourceFile): Error {
  return new Error(
    `${path} was edited after a crash, and the journal still holds writes to it. Either undo ` +
      `the edit, start and stop once, and edit again; or delete ${hashPath} to keep the edit ` +
      'and apply those writes on top of it, where they win over it on the same record',
  );
}
