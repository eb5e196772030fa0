import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { cores } from './cores.js';
import { analyze, createStorage } from './databases.js';
import { count, STORE_NAMES } from './labels.js';
import { RESULTS_DIR } from './paths.js';
import { runToEnd } from './processes.js';
import { idOf, writeCsv } from './products.js';
import { scratchDir } from './resources.js';
import { post, request, startServer } from './server.js';

const COLLECTION = '/api/products';

function commandLine({ main, profile }, args, profileName) {
  if (!existsSync(main)) throw new Error(`${main} is missing. Build first, or give --main.`);
  const profiling = [
    '--cpu-prof',
    `--cpu-prof-dir=${join(RESULTS_DIR, 'profiles')}`,
    `--cpu-prof-name=${profileName}.cpuprofile`,
  ];
  return [process.execPath, ...(profile && profileName ? profiling : []), main, ...args];
}

// An empty working folder keeps a developer's .env file out of the run.
const settings = (storage) => ({
  cwd: scratchDir(),
  env: { STORAGE: storage, LOG_LEVEL: 'silent' },
});

export function runCommand(options, args, { storage, cpus, profileName }) {
  return runToEnd(commandLine(options, args, profileName), { ...settings(storage), cpus });
}

export async function serve(options, { store, storage, size }, cpus) {
  const server = await startServer({
    name: `anystore, ${STORE_NAMES[store]}`,
    command: commandLine(options, ['serve'], `serve-${store}-${size}`),
    readyPath: '/health/live',
    cpus,
    ...settings(storage),
  });
  return {
    ...server,
    size,
    collection: COLLECTION,
    pagePath: (price) => `${COLLECTION}?price.gte=${price}&sort=price&limit=25`,
  };
}

export async function importOverHttp(server, csv) {
  return (await post(server, `${COLLECTION}/import`, csv, 'text/csv')).body;
}

/** Imports in a process of its own, so that the server's peak memory is that of serving. */
export async function seedStorage(options, store, size) {
  console.error(`Seeding ${STORE_NAMES[store]} with ${count(size)} products`);
  const storage = await createStorage(store);
  if (store !== 'memory') {
    const args = ['import', 'products', await writeCsv(size)];
    await runCommand(options, args, { storage, cpus: cores.all });
    await analyze(store, storage);
  }
  return { store, storage, size };
}

export async function serveSeeded(options, seeded) {
  const server = await serve(options, seeded);
  if (seeded.store === 'memory') {
    await importOverHttp(server, await readFile(await writeCsv(seeded.size)));
  }
  return server;
}

export async function removeCreated(server) {
  const created = `${COLLECTION}?id.gt=${idOf(server.size - 1)}&limit=1000`;
  for (;;) {
    const { body } = await request(server, created);
    if (body.length === 0) return;
    const operations = body.map(({ id }) => ({ op: 'delete', resource: 'products', id }));
    await post(server, '/api/batch', JSON.stringify({ operations }));
  }
}
