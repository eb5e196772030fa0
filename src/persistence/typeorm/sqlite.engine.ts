import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DataSource } from 'typeorm';
import type { FileStorage } from '../../shared/config/storage.js';
import { codeOf, UnavailableError } from '../../shared/domain/errors.js';
import type { Layout } from '../core/columns.js';
import {
  BUSY_TIMEOUT_MS,
  type Engine,
  type Extent,
  type OpenOptions,
  type Session,
  type Table,
  type View,
} from '../core/engine.js';
import { GroupWriter, type GroupSession } from '../core/group-writer.js';
import { queryOn, type Query } from './connection.js';
import { createDataSource } from './data-source.js';
import { sqlite } from './dialects/sqlite.js';
import { prepare } from './prepare.js';
import { SqlSession } from './sql.session.js';
import { SqlView } from './sql.view.js';

const closed: Query = () => Promise.reject(new UnavailableError('The store is not open'));

/**
 * TypeORM gives all callers one SQLite connection, where they would see and undo each other's
 * writes. So one connection writes, through a queue, and another reads what is committed.
 */
export class SqliteEngine implements Engine {
  private readonly sources: DataSource[] = [];
  private readonly writer = new GroupWriter(() => this.begin());
  private write = closed;
  private reader = new SqlView(closed, sqlite);
  private commitFailed = false;

  constructor(private readonly storage: FileStorage) {}

  async open(options: OpenOptions): Promise<void> {
    const { migrations, readOnly } = options;
    if (readOnly && !existsSync(this.storage.path)) throw new Error('there is no such file');
    const runner = (await this.connect(readOnly, migrations)).createQueryRunner();
    await prepare(runner, sqlite, options);
    // The driver would wait for another process's lock with the event loop stopped.
    await runner.query('PRAGMA busy_timeout = 0');
    this.write = queryOn(runner, sqlite);
    this.reader = new SqlView(
      queryOn((await this.connect(true)).createQueryRunner(), sqlite),
      sqlite,
    );
  }

  async close(): Promise<void> {
    await this.writer.idle();
    this.write = closed;
    this.reader = new SqlView(closed, sqlite);
    // The writer goes last, and folds the write-ahead log into the file.
    for (const source of this.sources.splice(0).reverse()) await source.destroy();
  }

  async ping(): Promise<void> {
    await this.reader.resources();
    if (this.commitFailed) await this.writer.run(() => this.touch(), 'single');
  }

  table(layout: Layout): Table {
    return this.reader.table(layout);
  }

  transact<R>(work: (session: Session) => Promise<R>, extent: Extent): Promise<R> {
    return this.writer.run(work, extent);
  }

  async snapshot<R>(work: (view: View) => Promise<R>): Promise<R> {
    const query = queryOn((await this.connect(true)).createQueryRunner(), sqlite);
    await query('BEGIN');
    try {
      return await work(new SqlView(query, sqlite));
    } finally {
      await this.sources.pop()?.destroy();
    }
  }

  private async connect(
    readOnly: boolean,
    migrations: OpenOptions['migrations'] = [],
  ): Promise<DataSource> {
    const source = await createDataSource(this.storage, migrations, readOnly).initialize();
    this.sources.push(source);
    return source;
  }

  private async begin(): Promise<GroupSession> {
    const deadline = performance.now() + BUSY_TIMEOUT_MS;
    for (;;) {
      const session = new SqliteSession(this.write, (failed) => this.committed(failed));
      try {
        await session.begin('BEGIN IMMEDIATE');
        return session;
      } catch (error) {
        const busy = codeOf((error as Error).cause).startsWith('SQLITE_BUSY');
        if (!busy || performance.now() > deadline) throw error;
        await sleep(10);
      }
    }
  }

  /**
   * A commit whose sync failed may still lie whole in the log, and come back after a crash.
   * The next write goes over it, so one is made at once.
   */
  private async committed(failed: boolean): Promise<void> {
    this.commitFailed = failed;
    if (failed) await this.touch().catch(() => undefined);
  }

  private async touch(): Promise<void> {
    const { records } = await this.write('PRAGMA user_version');
    await this.write(`PRAGMA user_version = ${Number(records[0]?.user_version)}`);
  }
}

class SqliteSession extends SqlSession {
  constructor(
    connection: Query,
    private readonly ended: (failed: boolean) => Promise<void>,
  ) {
    super(connection, sqlite);
  }

  override async commit(): Promise<void> {
    try {
      await super.commit();
    } catch (error) {
      // SQLite may have rolled back already.
      await this.rollback().catch(() => undefined);
      await this.ended(true);
      throw error;
    }
    await this.ended(false);
  }
}
