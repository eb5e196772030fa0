import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { Book } from '../../src/books/book.entity.js';
import { Entity, Resource, TextField } from '../../src/library.js';
import {
  createTable,
  dropField,
  migration,
  renameField,
} from '../../src/persistence/core/migration.js';
import { Product } from '../../src/products/product.entity.js';
import { Folder, holdMerges } from './folder.js';

holdMerges();

test('a crash at any step of a merge loses nothing', async () => {
  const folder = new Folder({
    'books.json': [{ title: 'Kept' }, { title: 'Deleted' }],
    'products.json': ['A', 'B'].map((name) => ({ name, price: 1 })),
  });
  const store = await folder.open();
  const [books, products] = [store.repository(Book), store.repository(Product)];
  await books.remove(2);
  await books.remove((await books.add({ title: 'Passing' })).id);
  // Played over the merged file one by one, these would clash on the unique name.
  const [first, second] = await products.find();
  await products.update(first.id, { name: 'C' });
  await products.update(second.id, { name: 'A' });
  await products.update(first.id, { name: 'B' });
  const expected = [await books.find(), await products.find(), 4];

  const crashes = await folder.crashesDuring(() => store.close());

  expect(crashes.length).toBeGreaterThan(5);
  for (const crashed of crashes) {
    const found = await crashed.use(async (b, p) => [
      await b.find(),
      await p.find(),
      (await b.add({ title: 'Next' })).id,
    ]);
    expect(found).toEqual(expected);
  }
});

describe('a migration that gives one field the name of another', () => {
  @Resource('notes', { id: 'integer' })
  class OldNote extends Entity<number> {
    @TextField({ max: 20, optional: true }) text;
    @TextField({ max: 20, optional: true }) draft;
  }

  @Resource('notes', { id: 'integer' })
  class Note extends Entity<number> {
    @TextField({ max: 20, optional: true }) text;
  }

  const text = { type: 'text' } as const;
  const create = migration(
    'Create1800000000001',
    createTable('notes', 'integer', { text, draft: text }),
  );
  const publish = migration(
    'Publish1800000000002',
    dropField('notes', 'text'),
    renameField('notes', 'draft', 'text'),
  );
  const features = [{ entity: Note, migrations: [create, publish] }];

  async function crashedBeforeMigration() {
    const folder = new Folder({ 'notes.json': [{ text: 'old', draft: 'merged' }] });
    const store = await folder.open([{ entity: OldNote, migrations: [create] }]);
    await store.repository(OldNote).add({ text: 'old', draft: 'journalled' });
    return new Folder(folder.files());
  }

  async function textsIn(folder) {
    const store = await folder.open(features);
    const notes = await store.repository(Note).find();
    await store.close();
    return notes.map((note) => note.text);
  }

  test('runs once, wherever a crash cuts it off', async () => {
    const folder = await crashedBeforeMigration();
    const crashes = await folder.crashesDuring(() => folder.open(features));

    expect(crashes.length).toBeGreaterThan(5);
    for (const crashed of crashes) expect(await textsIn(crashed)).toEqual(['merged', 'journalled']);
  });

  test('drops nothing from files that come without their bookkeeping', async () => {
    const folder = await crashedBeforeMigration();
    await textsIn(folder);
    rmSync(join(folder.path, '.anystore'), { recursive: true });

    expect(await textsIn(folder)).toEqual(['merged', 'journalled']);
  });
});
