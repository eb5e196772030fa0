import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { serve } from '../support/program.js';
import { newStorage, scratchFolder, STORES } from '../support/stores.js';

const LOADED = {
  memory: [],
  json: [],
  sqlite: ['better-sqlite3', 'typeorm'],
  postgres: ['pg', 'typeorm'],
  mysql: ['mysql2', 'typeorm'],
};

test.each(STORES)('a server on %s loads no driver but its own', async (kind) => {
  const spy = join(scratchFolder(), 'spy.cjs');
  writeFileSync(spy, "process.on('exit', () => console.error(Object.keys(require.cache).join()));");
  const server = await serve({ STORAGE: await newStorage(kind), NODE_OPTIONS: `-r "${spy}"` });

  const { stderr } = await server.stop();

  const libraries = ['better-sqlite3', 'mysql2', 'pg', 'typeorm'];
  expect(libraries.filter((name) => stderr.includes(`/node_modules/${name}/`))).toEqual(
    LOADED[kind],
  );
});
