import { cpSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/program.js';
import { DURABLE_STORES, newStorage, scratchFolder, STORES } from '../support/stores.js';
import { expectOrders, NEW_ORDERS, Project } from './project.js';

const clone = new Project(scratchFolder());

beforeAll(async () => {
  const files = await new Project(ROOT).sh('git ls-files --cached --others --exclude-standard');
  for (const file of [...files.trim().split('\n'), 'dist']) {
    cpSync(join(ROOT, file), join(clone.folder, file), { recursive: true });
  }
  symlinkSync(join(ROOT, 'node_modules'), join(clone.folder, 'node_modules'));

  await clone.sh(`npm run anystore -- ${NEW_ORDERS}`);
  await clone.sh(
    'npm run anystore -- new line-items limit:integer done:boolean mail:email site:website? --id integer',
  );
  rmSync(join(clone.folder, 'src/books'), { recursive: true });
  const appModule = readFileSync(join(clone.folder, 'src/app.module.ts'), 'utf8');
  clone.write('src/app.module.ts', appModule.replace(/^.*BooksModule.*\n/gm, ''));
  await clone.sh('npm run build');
});

test('new resources pass the linters and their own tests', async () => {
  const paths = 'src/orders src/line-items src/app.module.ts';
  await clone.sh(`npx eslint ${paths} && npx prettier --check ${paths} && npx depcruise src`);
  const { numPassedTests } = JSON.parse(
    await clone.sh('npx jest --json src/orders src/line-items'),
  );
  expect(numPassedTests).toBe(2);
});

test.each(STORES)('new resources serve on %s', async (kind) => {
  const api = await clone.start('node dist/src/main.js serve', { STORAGE: await newStorage(kind) });
  await expectOrders(api);
  const { body } = await api.post('/api/line-items', {
    limit: 3,
    done: true,
    mail: 'a@example.com',
  });
  expect(body).toMatchObject({ id: 1, limit: 3, done: true, site: null });
  expect((await api.get('/api/line-items?limit.eq=3&limit=1')).body).toEqual([body]);
  await api.stop();
});

test.each(DURABLE_STORES)('a removed resource keeps its data on %s', async (kind) => {
  const STORAGE = await newStorage(kind);
  const withServer = async (project, work) => {
    const api = await project.start('node dist/src/main.js serve', { STORAGE });
    return work(api).finally(api.stop);
  };
  const original = new Project(ROOT);

  const { body } = await withServer(original, (api) => api.post('/api/books', { title: 'Emma' }));
  await withServer(clone, async (api) => {
    expect((await api.get('/api/books')).status).toBe(404);
    await expectOrders(api);
  });

  expect((await withServer(original, (api) => api.get('/api/books'))).body).toEqual([body]);
});
