import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { BENCH_DIR } from '../lib/paths.js';
import { idOf, products } from '../lib/products.js';
import { scratchDir } from '../lib/resources.js';
import { startServer } from '../lib/server.js';
import { seedPostgres, seedSqlite } from './tables.js';

const COLLECTION = '/products';

async function seedJson(size) {
  const file = join(scratchDir(), 'db.json');
  await writeFile(file, JSON.stringify({ products: products(size) }));
  return file;
}

const sqliteSync = ({ peerSync }) =>
  peerSync === 'full' ? 'Yes: WAL, `synchronous=FULL`' : 'No: WAL, `synchronous=NORMAL`';
const platformaticQuery = (price) => `where.price.gte=${price}&orderby.price=asc&limit=25`;
const feathersQuery = (price) => `price[$gte]=${price}&$sort[price]=1&$limit=25`;

// What `syncs` says was seen with strace, by counting fsync and fdatasync calls across creates.
const PEERS = {
  'platformatic-sqlite': {
    name: 'Platformatic DB 2.61, SQLite',
    script: 'platformatic.js',
    seed: (size) => `sqlite://${seedSqlite(size)}`,
    pageQuery: platformaticQuery,
    syncs: () => 'No: WAL, with its default `synchronous=NORMAL`',
  },
  'platformatic-postgres': {
    name: 'Platformatic DB 2.61, PostgreSQL',
    script: 'platformatic.js',
    seed: seedPostgres,
    pageQuery: platformaticQuery,
    syncs: () => 'As the database server is set',
  },
  'feathers-sqlite': {
    name: 'Feathers 5, SQLite',
    script: 'feathers-sqlite.js',
    seed: seedSqlite,
    pageQuery: feathersQuery,
    syncs: sqliteSync,
  },
  'feathers-memory': {
    name: 'Feathers 5, memory',
    script: 'feathers-memory.js',
    seed: seedJson,
    pageQuery: feathersQuery,
    syncs: () => 'Stores nothing',
  },
  nest: {
    name: 'Stock Nest (Express, TypeORM)',
    script: 'nest.js',
    seed: seedSqlite,
    pageQuery: (price) => `minPrice=${price}&limit=25`,
    syncs: sqliteSync,
  },
  'json-server': {
    name: 'json-server 1.0 beta 3',
    script: 'json-server.js',
    seed: seedJson,
    pageQuery: (price) => `price_gte=${price}&_sort=price&_limit=25`,
    syncs: () => 'No: rewrites and renames the file',
    resetSignal: 'SIGUSR2',
  },
  fastify: {
    name: 'Bare Fastify, a constant',
    script: 'fastify.js',
    seed: () => seedJson(1),
    syncs: () => 'Stores nothing',
    isConstant: true,
  },
};

export async function startPeer(key, size, options) {
  const { name, script, seed, pageQuery, syncs, resetSignal, isConstant } = PEERS[key];
  const server = await startServer({
    name,
    command: [process.execPath, join(BENCH_DIR, 'peers', script)],
    env: { DATA: await seed(size), SYNCHRONOUS: options.peerSync },
    cwd: scratchDir(),
    readyPath: `${COLLECTION}/${idOf(0)}`,
  });
  return {
    ...server,
    size,
    isConstant,
    syncs: syncs(options),
    collection: COLLECTION,
    pagePath: (price) => `${COLLECTION}?${pageQuery(price)}`,
    removeCreated: resetSignal && (() => server.signal(resetSignal)),
  };
}
