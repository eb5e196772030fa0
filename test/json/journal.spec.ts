import { rmSync } from 'node:fs';
import { Book } from '../../src/books/book.entity.js';
import { BOOKS, Folder, holdMerges, JOURNAL, titlesIn } from './folder.js';

holdMerges();

function crashedWith(...titles) {
  return new Folder().crashAfter(async (books) => {
    for (const title of titles) await books.add({ title });
  });
}

describe('a write', () => {
  test('adds one entry to the journal, and touches no other file', async () => {
    const folder = new Folder({ 'books.json': Array(500).fill({ title: 'Old' }) });
    await folder.use(async (books, products) => {
      const before = folder.files();
      await books.transaction(async () => {
        await books.add({ title: 'New' });
        await products.add({ name: 'Coke', price: 2 });
      });
      expect(folder.files()).toEqual({ ...before, [JOURNAL]: expect.anything() });
      expect(folder.text(JOURNAL)).toMatch(/^[0-9a-f]{8} .*New.*Coke.*\n$/);
      expect(folder.text(JOURNAL)).not.toContain('Old');
    });
  });

  test('that is rolled back adds nothing', async () => {
    const crashed = await new Folder().crashAfter(async (books) => {
      const failing = books.transaction(async () => {
        await books.add({ title: 'Undone' });
        throw new Error('No');
      });
      await expect(failing).rejects.toThrow('No');
    });
    expect(crashed.text(JOURNAL)).toBe('');
  });

  test('is refused once the store is closed', async () => {
    const books = await new Folder().use((repository) => repository);
    await expect(books.add({ title: 'Late' })).rejects.toMatchObject({ code: 'unavailable' });
  });
});

describe('a torn journal', () => {
  test.each([
    ['all but a byte of it', (line) => line.slice(0, 1)],
    ['half of it', (line) => line.slice(0, 60)],
    ['its line end', (line) => line.slice(0, -1)],
    ['its start, to zeros', (line) => '\0'.repeat(40) + line.slice(40)],
  ])('drops a last entry that lost %s, and takes new ones', async (_, tear) => {
    const folder = await crashedWith('A', 'B');
    const [first, second] = folder.text(JOURNAL).split(/(?<=\n)/);
    folder.write(JOURNAL, first + tear(second));

    const again = await folder.crashAfter((books) => books.add({ title: 'C' }));

    expect(await titlesIn(again)).toEqual(['A', 'C']);
  });

  test('drops all of a long transaction whose end is missing', async () => {
    const whole = await new Folder().crashAfter((books) =>
      books.transaction(async () => {
        for (let count = 0; count < 2500; count++) await books.add({ title: 'A' });
      }),
    );
    const [first] = whole.text(JOURNAL).split(/(?<=\n)/);
    const torn = new Folder({ ...whole.files(), [JOURNAL]: first });

    expect(await titlesIn(whole)).toHaveLength(2500);
    expect(await titlesIn(torn)).toEqual([]);
  });
});

describe('a damaged journal', () => {
  test.each([
    ['a change in the middle', (text) => text.replace('"B"', '"X"'), 2],
    ['zeros in the middle', (text) => text.replace('"B"', '\0\0\0'), 2],
    ['a change in the last entry', (text) => text.replace('"C"', '"X"'), 3],
    ['other line ends', (text) => text.replaceAll('\n', '\r\n'), 1],
  ])('with %s stops the start, and its advice works', async (_, damage, line) => {
    const folder = await crashedWith('A', 'B', 'C');
    folder.write(JOURNAL, damage(folder.text(JOURNAL)));
    const before = folder.files();

    await expect(folder.open()).rejects.toThrow(`journal is damaged at line ${line}. `);
    expect(folder.files()).toEqual(before);

    const lines = folder.text(JOURNAL).split(/(?<=\n)/);
    folder.write(JOURNAL, lines.slice(0, line - 1).join(''));
    expect(await titlesIn(folder)).toEqual(['A', 'B'].slice(0, line - 1));
  });
});

describe('an edit after a crash', () => {
  async function crashAndEdit() {
    const folder = await new Folder({ 'books.json': [{ title: 'A' }, { title: 'B' }] }).crashAfter(
      (books) => books.update(2, { title: 'B, journalled' }),
    );
    const original = folder.text('books.json');
    folder.write('books.json', original.replace(/"([AB])"/g, '"$1, edited"'));
    const before = folder.files();
    const { message } = await folder.open().catch((error) => error);
    expect(message).toMatch(/books\.json was edited after a crash/);
    expect(folder.files()).toEqual(before);
    return { folder, original, message };
  }

  test('stops the start until it is undone', async () => {
    const { folder, original } = await crashAndEdit();
    folder.write('books.json', original);
    expect(await titlesIn(folder)).toEqual(['A', 'B, journalled']);
  });

  test('is kept, under the journalled writes, once the named file is deleted', async () => {
    const { folder, message } = await crashAndEdit();
    rmSync(/delete (\S+) to keep/.exec(message)[1]);
    expect(await titlesIn(folder)).toEqual(['A, edited', 'B, journalled']);
  });

  test('is loaded if the journal holds no write to that file', async () => {
    const folder = await crashedWith('A');
    folder.write('products.json', [{ name: 'Coke', price: 2 }]);
    expect(await titlesIn(folder)).toEqual(['A']);
    expect(folder.json('products.json')).toMatchObject([{ name: 'Coke', version: 1 }]);
  });
});

test('a resource that is not registered keeps its file, its writes and its ids', async () => {
  const folder = await new Folder({ 'books.json': [{ title: 'Merged' }] }).crashAfter(
    async (books) => {
      await books.add({ title: 'Journalled' });
      await books.remove((await books.add({ title: 'Deleted' })).id);
    },
  );
  const file = folder.text('books.json');
  for (let start = 0; start < 2; start++) await (await folder.open([])).close();
  expect(folder.text('books.json')).toBe(file);

  const store = await folder.open([BOOKS]);
  await store.repository(Book).add({ title: 'New' });
  expect(await store.repository(Book).find()).toMatchObject([
    { id: 1, title: 'Merged' },
    { id: 2, title: 'Journalled' },
    { id: 4, title: 'New' },
  ]);
});
