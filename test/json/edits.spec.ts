import { chmodSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Task } from '../../src/tasks/task.entity.js';
import { Folder, MANIFEST, titlesIn } from './folder.js';

const UUID = '01900000-0000-7000-8000-00000000000a';
const TIMESTAMP = expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:]{8}\.\d{3}Z$/);
const FILLED = { version: 1, createdAt: TIMESTAMP, updatedAt: TIMESTAMP };

describe('a file written by hand', () => {
  test('is filled in, once', async () => {
    const folder = new Folder({
      'books.json': [{ title: 'Emma' }, { id: 7, title: 'Ulysses', author: 'Joyce' }],
      'products.json': [{ name: 'Coke', price: 1.35 }],
    });
    const read = () =>
      folder.use((books, products) => Promise.all([books.find(), products.find()]));

    const [books, products] = await read();

    expect(books).toEqual([
      { id: 7, title: 'Ulysses', author: 'Joyce', ...FILLED },
      { id: 8, title: 'Emma', author: null, ...FILLED },
    ]);
    expect(products).toEqual([
      { id: expect.stringMatching(/^.{14}7.{21}$/), name: 'Coke', price: 1.35, ...FILLED },
    ]);
    expect([folder.json('books.json'), folder.json('products.json')]).toEqual([books, products]);
    expect(await read()).toEqual([books, products]);
  });

  test('takes defaults', async () => {
    const folder = new Folder({ 'tasks.json': [{ description: 'Read' }] });
    await folder.open([{ entity: Task, migrations: [] }]);
    expect(folder.json('tasks.json')).toMatchObject([{ priority: 0, completed: false }]);
  });

  test('may spell names and values as a request may', async () => {
    const createdAt = '2020-01-02T03:04:05.000Z';
    const folder = new Folder({
      'books.json': [{ ID: 1, 'Book Name': ' Emma ', AUTHOR: '', created_at: createdAt }],
      'products.json': [{ id: UUID.toUpperCase(), name: 'Coke', price: 2 }],
    });
    await folder.open();
    expect(folder.json('books.json')).toEqual([
      { id: 1, title: 'Emma', author: null, version: 1, createdAt, updatedAt: createdAt },
    ]);
    expect(folder.json('products.json')).toMatchObject([{ id: UUID }]);
  });

  const text = JSON.stringify([{ title: 'Æble' }], null, 2);
  test.each([
    ['a byte-order mark', `\ufeff${text}`],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
  ])('may have %s', async (_, content) => {
    expect(await titlesIn(new Folder({ 'books.json': content }))).toEqual(['Æble']);
  });

  test('is left as it is if nothing is missing', async () => {
    const folder = new Folder();
    const content = JSON.stringify([await folder.use((books) => books.add({ title: 'Emma' }))]);
    folder.write('books.json', content);
    await folder.use((_books, products) => products.add({ name: 'Coke', price: 2 }));
    expect(folder.text('books.json')).toBe(content);
  });

  test('keeps its permissions', async () => {
    const folder = new Folder({ 'books.json': [] });
    chmodSync(join(folder.path, 'books.json'), 0o600);
    await folder.use((books) => books.add({ title: 'Emma' }));
    expect(statSync(join(folder.path, 'books.json')).mode & 0o777).toBe(0o600);
  });

  test('may be long', async () => {
    const titles = Array.from({ length: 2001 }, (_, index) => `Volume ${index}`);
    const folder = new Folder({ 'books.json': titles.map((title) => ({ title })) });
    const books = await folder.use((repository) => repository.find());
    expect(books.map(({ title }) => title)).toEqual(titles);
    expect(folder.text('books.json')).toBe(`${JSON.stringify(books, null, 2)}\n`);
  });
});

describe('a broken file stops the start, and no file changes', () => {
  const second = (record) => `[\n{"name": "Coke", "price": 2, "id": "${UUID}"},\n${record}\n]`;
  test.each([
    ['', /line 1: .*empty/],
    ['{"products": []}', /line 1: .*an array/],
    ['[\n{"name": "Coke", "price": 2},\n]', /line 3: .*comma/],
    ['[\n{"name": "Coke", "price": 2}\n{"name": "Fanta", "price": 2}]', /line 3\b.*not valid/],
    ['[\n{"name": "Coke", "pri', /line 2: .*not closed/],
    [second('{\n"name": "Fanta"\n"price": 2\n}'), /line 5, record 2: .*not valid/],
    [second('{"price": NaN,\n"name": "Fanta"}'), /line 3, record 2: .*NaN.*$/],
    [second('5'), /line 3, record 2: .*an object/],
    [second('{"name": "Fanta", "price": 2, "size": 1}'), /line 3, record 2: size is not a field/],
    [second('{"name": "Fanta"}'), /line 3, record 2: price is required/],
    [second('{"name": "Fanta", "price": "2"}'), /line 3, record 2: price must be/],
    [second('{"name": "Fanta", "price": 1.234}'), /line 3, record 2: price .*2/],
    [second('{"name": "A", "name": "B", "price": 2}'), /line 3, record 2: name is given twice/],
    [second('{"name": "Fanta", "price": 2, "version": 0}'), /line 3, record 2: version/],
    [second('{"name": "Fanta", "price": 2, "createdAt": "today"}'), /line 3, record 2: createdAt/],
    [second('{"name": "Fanta", "price": 2, "id": 5}'), /line 3, record 2: id/],
    [second('{"name": "Coke", "price": 2}'), /line 3, record 2: .*same name/],
    [second(`{"name": "Fanta", "price": 2, "id": "${UUID}"}`), /line 3, record 2: .*same id/],
    [Buffer.from(second('{"name": "Café", "price": 2}'), 'latin1'), /line 3: .*UTF-8/i],
  ])('case %#', async (content, cause) => {
    const folder = new Folder({ 'books.json': [{ title: 'Emma' }], 'products.json': content });
    const before = folder.files();

    const { message } = await folder.open().catch((error) => error);

    expect(message).toContain(`${join(folder.path, 'products.json')}, line`);
    expect(message).toMatch(cause);
    expect(folder.files()).toEqual(before);
  });
});

describe('an integer id is never used again', () => {
  const nextId = async (folder) => (await folder.use((books) => books.add({ title: 'Next' }))).id;
  const addAndRemove = async (books) => books.remove((await books.add({ title: 'Gone' })).id);

  test('after a delete and a stop', async () => {
    const folder = new Folder();
    await folder.use(addAndRemove);
    expect(await nextId(folder)).toBe(2);
  });

  test('after a delete and a crash', async () => {
    expect(await nextId(await new Folder().crashAfter(addAndRemove))).toBe(2);
  });

  test('after it was added and removed by hand', async () => {
    const folder = new Folder({ 'books.json': [{ id: 40, title: 'Emma' }] });
    await titlesIn(folder);
    folder.write('books.json', [{ title: 'Ulysses' }]);
    expect(await nextId(folder)).toBe(42);
  });

  test('after its file was deleted', async () => {
    const folder = new Folder();
    await nextId(folder);
    rmSync(join(folder.path, 'books.json'));
    expect(await nextId(folder)).toBe(2);
  });
});

describe('the manifest', () => {
  test.each([
    ['{"format": 2}', /format 2.*upgrade/],
    ['{"format": 1', /store\.json is damaged/],
    ['{"format": 1, "migrations": [], "lastIds": {"books": "7"}}', /store\.json is damaged/],
  ])('%s stops the start', async (content, message) => {
    await expect(new Folder({ [MANIFEST]: content }).open()).rejects.toThrow(message);
  });
});
