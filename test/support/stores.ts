import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createConnection } from 'mysql2/promise';
import { Client } from 'pg';

const SERVER_URLS = { postgres: process.env.TEST_POSTGRES_URL, mysql: process.env.TEST_MYSQL_URL };

/** The stores that this machine can run. */
export const SERVERS = Object.keys(SERVER_URLS).filter((kind) => SERVER_URLS[kind]);
export const SQL_STORES = ['sqlite', ...SERVERS];
export const DURABLE_STORES = ['json', ...SQL_STORES];
export const STORES = ['memory', ...DURABLE_STORES];

const cleanups = [];

afterAll(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

/** Runs when the test file ends, latest first. */
export function defer(cleanup) {
  cleanups.push(cleanup);
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'anystore-test-'));
  defer(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A value of STORAGE for a new, empty store. */
export async function newStorage(kind) {
  if (kind === 'memory') return 'memory';
  if (kind === 'json') return `json:${join(scratchFolder(), 'data')}`;
  if (kind === 'sqlite') return `sqlite:${join(scratchFolder(), 'store.sqlite')}`;
  const name = `anystore_test_${randomBytes(6).toString('hex')}`;
  const server = SERVER_URLS[kind];
  await sql(server, `CREATE DATABASE ${name}`);
  defer(() => sql(server, `DROP DATABASE ${name}${kind === 'postgres' ? ' WITH (FORCE)' : ''}`));
  return Object.assign(new URL(server), { pathname: `/${name}` }).href;
}

/** Runs a statement on a SQL store, behind the product's back. */
export async function sql(storage, statement) {
  if (storage.startsWith('sqlite:')) {
    const { default: Database } = await import('better-sqlite3');
    const database = new Database(storage.slice('sqlite:'.length));
    try {
      const prepared = database.prepare(statement);
      return prepared.reader ? prepared.all() : prepared.run();
    } finally {
      database.close();
    }
  }
  const isPostgres = storage.startsWith('postgres');
  const client = isPostgres ? new Client(storage) : await createConnection(storage);
  try {
    if (!isPostgres) return (await client.query(statement))[0];
    await client.connect();
    return (await client.query(statement)).rows;
  } finally {
    await client.end();
  }
}
