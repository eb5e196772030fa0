import { join } from 'node:path';
import Database from 'better-sqlite3';
import { analyze, createStorage, queryPostgres } from '../lib/databases.js';
import { products } from '../lib/products.js';
import { scratchDir } from '../lib/resources.js';
import { SQLITE_INSERT, SQLITE_SCHEMA } from './sqlite-schema.js';

const POSTGRES_SCHEMA = `
  CREATE TABLE products (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    name text NOT NULL UNIQUE,
    price numeric(15, 2) NOT NULL
  );
  CREATE INDEX products_price ON products (price);`;

export function seedSqlite(size) {
  const file = join(scratchDir(), 'peer.sqlite');
  const db = new Database(file);
  // The mode is kept in the file, so it reaches a peer that has no setting for it.
  db.pragma('journal_mode = WAL');
  db.exec(SQLITE_SCHEMA);
  const insert = db.prepare(SQLITE_INSERT);
  db.transaction(() => {
    for (const { id, name, price } of products(size)) insert.run(id, name, price);
  })();
  db.exec('ANALYZE');
  db.close();
  return file;
}

export async function seedPostgres(size) {
  const url = await createStorage('postgres');
  await queryPostgres(url, POSTGRES_SCHEMA);
  await queryPostgres(
    url,
    'INSERT INTO products SELECT * FROM json_populate_recordset(NULL::products, $1)',
    [JSON.stringify(products(size))],
  );
  await analyze('postgres', url);
  return url;
}
