import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { register } from '../../src/cli/new/register.js';
import { run } from '../support/program.js';
import { scratchFolder } from '../support/stores.js';

const APP_MODULE = `import { Module } from '@nestjs/common';

@Module({
  imports: [],
})
export class AppModule {}
`;

function project(appModule = APP_MODULE) {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'src/taken'), { recursive: true });
  writeFileSync(join(cwd, 'src/app.module.ts'), appModule);
  return {
    anystoreNew: (words) => run(['new', ...words.split(' ')], {}, { cwd }),
    files: () => readdirSync(join(cwd, 'src'), { recursive: true }).sort(),
    appModule: () => readFileSync(join(cwd, 'src/app.module.ts'), 'utf8'),
  };
}

test('it writes a feature folder, and registers it and, once, the store', async () => {
  const { anystoreNew, files, appModule } = project();

  expect((await anystoreNew('orders total:decimal')).code).toBe(0);
  expect((await anystoreNew('line-items count:integer')).code).toBe(0);

  expect(files().filter((file) => file.startsWith('line-items/'))).toEqual([
    'line-items/line-item.entity.ts',
    'line-items/line-item.migrations.ts',
    'line-items/line-item.service.spec.ts',
    'line-items/line-item.service.ts',
    'line-items/line-items.controller.ts',
    'line-items/line-items.module.ts',
  ]);
  expect(appModule().replace(/\s/g, '')).toContain(
    'imports:[PersistenceModule.forRoot(),LineItemsModule,OrdersModule,]',
  );
});

test.each([
  ['../orders a:text', 'lower case'],
  ['Orders a:text', 'lower case'],
  ['batch a:text', 'batch'],
  ['entities a:text', 'Entity is taken'],
  ['app a:text', 'AppModule already'],
  ['taken a:text', 'exists already'],
  ['orders total:money', 'text, email, website, integer, decimal, boolean, date'],
  ['orders total:constructor', 'NAME:TYPE'],
  ['orders total', 'NAME:TYPE'],
  ['orders a:text a:date', 'twice'],
  ['orders id:text', 'id'],
  ['orders 1st:text', '1st'],
  ['orders or:text', 'or'],
  ['orders a:text --id serial', 'uuid, integer'],
])('new %s is refused, and writes nothing', async (words, message) => {
  const { anystoreNew, files, appModule } = project();

  const { code, stderr } = await anystoreNew(words);

  expect(code).toBe(1);
  expect(stderr).toContain(message);
  expect(files()).toEqual(['app.module.ts', 'taken']);
  expect(appModule()).toBe(APP_MODULE);
});

describe('registering', () => {
  const addition = { statement: 'import X;', entry: 'X' };
  const into = (module) =>
    register(`import {\n  Module,\n} from "n"\n\n@Module(${module})`, addition)?.replace(/\s/g, '');

  test.each([
    ['{}', '{imports:[X],}'],
    ['{ imports: [A.forRoot({ imports: [B] })] }', '{imports:[X,A.forRoot({imports:[B]})]}'],
    ['{ providers: [{ provide: P }], imports: [A] }', '{providers:[{provide:P}],imports:[X,A]}'],
  ])('finds its place in %s', (before, after) => {
    expect(into(before)).toBe(`import{Module,}from"n"importX;@Module(${after})`);
  });

  test.each(['{ imports }', '{ imports: all({ imports: [B] }) }', 'metadata'])(
    'leaves %s alone',
    (module) => {
      expect(into(module)).toBeUndefined();
    },
  );
});
