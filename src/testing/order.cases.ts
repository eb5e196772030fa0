import assert from 'node:assert/strict';
import type { Query, Sort } from '../shared/domain/query.js';
import type { Repository } from '../shared/domain/repository.js';
import { addAll, assertSame, namesOf, times, type Cases } from './case.js';
import { item, type Item } from './entities.js';

const TIED = [
  item('A', { price: 10, group: 'b', onSale: true, madeOn: '2000-01-01' }),
  item('B', { group: 'B', onSale: false }),
  item('C', { price: 9.5, madeOn: '1000-01-01' }),
  item('D', { price: 10, group: 'a', onSale: true }),
  item('E', { onSale: false, madeOn: '2000-01-01' }),
  item('F', { price: -1, group: 'á' }),
];

const ORDERS: readonly (readonly [sort: readonly Sort<Item>[], names: string])[] = [
  [[], 'ABCDEF'],
  [['-id'], 'FEDCBA'],
  [['price'], 'BEFCAD'],
  [['-price'], 'DACFEB'],
  [['group'], 'CEDFAB'],
  [['-group'], 'BAFDEC'],
  [['onSale'], 'CFBEAD'],
  [['-madeOn'], 'EACFDB'],
  [['-price', 'group'], 'DACFEB'],
  [['price', '-group'], 'BEFCAD'],
  [['-price', 'id'], 'ADCFBE'],
  [['onSale', '-madeOn', 'name'], 'CFEBAD'],
];

/** Asks for one record at a time, each behind the last. */
async function walk(items: Repository<Item>, sort: readonly Sort<Item>[]): Promise<string[]> {
  const seen: Item[] = [];
  for (let left = await items.count(); left >= 0; left--) {
    seen.push(...(await items.find({ sort, limit: 1, after: seen.at(-1) })));
  }
  return seen.map(({ name }) => name);
}

async function iterated(items: Repository<Item>, query: Query<Item>): Promise<Item[]> {
  const all: Item[] = [];
  for await (const record of items.iterate(query)) all.push(record);
  return all;
}

/** Adds the names in reverse, so that their ids cannot give the order. */
function sortsAs(...names: string[]): Cases[string] {
  return async ({ items }) => {
    for (const name of names.toReversed()) await items.add(item(name));

    assertSame(await namesOf(items, { sort: ['name'] }), names);
    assertSame(await walk(items, ['-name']), names.toReversed());
  };
}

export const order: Cases = {
  async 'null is lowest, and ties go by id in the direction of the last key'({ items }) {
    await addAll(items, TIED);

    for (const [sort, names] of ORDERS) {
      assertSame([sort, await namesOf(items, { sort })], [sort, [...names]]);
    }
  },

  async 'after visits each record once, through nulls and ties'({ items }) {
    await addAll(items, TIED);

    for (const [sort, names] of ORDERS) {
      assertSame([sort, await walk(items, sort)], [sort, [...names]]);
    }
  },

  async 'after needs only the sorted fields of a record, which may be gone'({ items }) {
    const { id } = await items.add(item('Gone', { price: 10 }));
    await addAll(items, TIED);
    await items.remove(id);

    assertSame(await namesOf(items, { sort: ['price'], after: { id, price: 10 } }), ['A', 'D']);
  },

  async 'integer ids sort as numbers'({ notes }) {
    for (const id of [10, 9, 100]) await notes.add({ id, text: 'Note' });

    const found = await notes.find({ sort: ['text'] });

    assertSame(
      found.map(({ id }) => id),
      [9, 10, 100],
    );
  },

  'text sorts folded': sortsAs('10', '9', '_', 'apple', 'Éclair', 'egg', 'Zebra', 'Æble'),

  'text sorts by code point, not by UTF-16 unit': sortsAs('z', '\ue000', '\uff5e', '😀'),

  'text is not padded with spaces to be compared': sortsAs('a', 'a\tb', 'a \u0301', 'a b'),

  'the 200th code point counts': sortsAs(`${'😀'.repeat(199)}a`, `${'😀'.repeat(199)}b`),

  async 'code points beyond the 200th do not count, even where folding made them'({ items }) {
    // Each of these folds to two code points.
    const start = '\u0958'.repeat(100);
    const names = [`${start}b`, `${start}a`];
    for (const name of names) await items.add(item(name));

    assertSame(await walk(items, ['name']), names);
  },

  async 'limit and offset cut the sorted matches'({ items }) {
    await addAll(items, TIED);
    const query: Query<Item> = { where: { name: { ne: 'E' } }, sort: ['-name'] };

    assertSame(await namesOf(items, { ...query, limit: 2 }), ['F', 'D']);
    assertSame(await namesOf(items, { ...query, limit: 2, offset: 1 }), ['D', 'C']);
    assertSame(await namesOf(items, { ...query, offset: 3 }), ['B', 'A']);
    assertSame(await namesOf(items, { ...query, offset: 5 }), []);
    assertSame(await namesOf(items, { ...query, limit: 0 }), []);
  },

  async 'iterate gives what find gives, however many pages that takes'({ items }) {
    const many = times(600, (n) => item(`Item ${n}`, { stock: n % 4 || null }));
    await addAll(items, many);
    const queries: Query<Item>[] = [
      { sort: ['-stock'] },
      { where: { stock: { ne: 1 } }, sort: ['stock', '-name'], offset: 7 },
      { limit: 250 },
      { limit: 260, offset: 300 },
    ];

    assert.equal((await iterated(items, {})).length, 600);
    for (const query of queries) assertSame(await iterated(items, query), await items.find(query));
  },

  async 'iterate skips nothing when the records behind it are removed'({ items }) {
    const many = times(300, (n) => item(`Item ${n}`));
    await addAll(items, many);

    const seen: string[] = [];
    for await (const { id, name } of items.iterate()) {
      if (seen.push(name) <= 5) await items.remove(id);
    }

    assertSame(
      seen,
      many.map(({ name }) => name),
    );
  },
};
