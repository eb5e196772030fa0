import { DataSource, type MigrationInterface, type QueryRunner } from 'typeorm';
import type { Storage } from '../../shared/config/storage.js';
import { inOrder, type Migration } from '../core/migration.js';
import type { Dialect } from './dialect.js';
import { mysql } from './dialects/mysql.js';
import { postgres } from './dialects/postgres.js';
import { sqlite, sqliteOptions } from './dialects/sqlite.js';
import { SchemaEditor } from './schema-editor.js';

export const SERVER_DIALECTS = { postgres, mysql };

/** The DataSource that the store and the TypeORM CLI both use. It has no entities to synchronize. */
export function createDataSource(
  storage: Storage,
  migrations: readonly Migration[],
  readOnly = false,
): DataSource {
  if (storage.kind === 'memory' || storage.kind === 'json') {
    throw new Error(`${storage.label} is not a SQL store`);
  }
  const [dialect, options] =
    'database' in storage
      ? [SERVER_DIALECTS[storage.kind], SERVER_DIALECTS[storage.kind].options(storage)]
      : [sqlite, sqliteOptions(storage.path, readOnly)];
  return new DataSource({
    ...options,
    // Quiet unless DEBUG=typeorm:* is set. A failure is reported once, by whoever catches it.
    logger: 'debug',
    migrationsTableName: 'anystore_migrations',
    migrations: [bookkeeping(dialect), ...inOrder(migrations).map((m) => toTypeOrm(dialect, m))],
  });
}

function bookkeeping(dialect: Dialect): new () => MigrationInterface {
  return class {
    readonly name = 'CreateAnystore1000000000000';

    up(runner: QueryRunner): Promise<void> {
      return new SchemaEditor(runner, dialect).createBookkeeping();
    }

    down(): Promise<void> {
      return Promise.reject(new Error("anystore's own tables cannot be reverted"));
    }
  };
}

function toTypeOrm(dialect: Dialect, { name, steps }: Migration): new () => MigrationInterface {
  return class {
    readonly name = name;

    async up(runner: QueryRunner): Promise<void> {
      for (const step of steps) await new SchemaEditor(runner, dialect).apply(step);
    }

    async down(runner: QueryRunner): Promise<void> {
      for (const step of steps.toReversed()) await new SchemaEditor(runner, dialect).revert(step);
    }
  };
}
