import assert from 'node:assert/strict';
import { InvalidError } from '../shared/domain/errors.js';
import type { Query, Where } from '../shared/domain/query.js';
import type { Repository } from '../shared/domain/repository.js';
import { addAll, assertSame, namesOf, type Cases } from './case.js';
import { item, type Item } from './entities.js';

type Expectation = readonly [where: Where<Item>, names: readonly string[]];

const STOCK = [
  item('A', { group: 'Tea', price: 9.5, stock: 0, onSale: false, madeOn: '1999-12-31' }),
  item('B', { group: 'tea', price: 10, stock: -5, onSale: true, madeOn: '2000-01-01' }),
  item('C', { group: 'Water', price: 19.99, stock: 7, email: 'Cé@example.com' }),
  item('D'),
];

/** Checks `find` and `count`, and that `not` gives exactly the other records. */
async function assertMatches(items: Repository<Item>, all: readonly Expectation[]): Promise<void> {
  const everyName = await namesOf(items);
  for (const [where, names] of all) {
    const others = everyName.filter((name) => !names.includes(name));
    const found = await namesOf(items, { where });
    const rest = await namesOf(items, { where: { not: where } });
    assertSame(
      [where, found, await items.count(where), rest],
      [where, names, names.length, others],
    );
  }
}

function overStock(...all: Expectation[]): Cases[string] {
  return async ({ items }) => {
    await addAll(items, STOCK);
    await assertMatches(items, all);
  };
}

function overNames(names: readonly string[], ...all: Expectation[]): Cases[string] {
  return async ({ items }) => {
    for (const name of names) await items.add(item(name));
    await assertMatches(items, all);
  };
}

export const filters: Cases = {
  'eq and in are exact': overStock(
    [{ group: 'Tea' }, ['A']],
    [{ group: { eq: 'Tea ' } }, []],
    [{ name: 'a' }, []],
    [{ price: 19.99 }, ['C']],
    [{ stock: 0 }, ['A']],
    [{ onSale: false }, ['A']],
    [{ madeOn: '2000-01-01' }, ['B']],
    [{ group: { in: ['tea', 'Water', 'Milk'] } }, ['B', 'C']],
    [{ price: { in: [10, 9.5, 10] } }, ['A', 'B']],
    [{ price: { in: [] } }, []],
  ),

  'eq, ne and in ignore case where the field is unique that way': overStock(
    [{ email: 'cÉ@EXAMPLE.com' }, ['C']],
    [{ email: 'ce@example.com' }, []],
    [{ email: { in: ['CÉ@example.com'] } }, ['C']],
    [{ email: { ne: 'cé@example.com' } }, ['A', 'B', 'D']],
  ),

  'ne keeps nulls, and null finds them': overStock(
    [{ group: { ne: 'Tea' } }, ['B', 'C', 'D']],
    [{ onSale: { ne: true } }, ['A', 'C', 'D']],
    [{ group: { null: true } }, ['D']],
    [{ onSale: { null: false } }, ['A', 'B']],
  ),

  'ranges follow the sort order, and never match null': overStock(
    [{ price: { lt: 10 } }, ['A']],
    [{ price: { lte: 10 } }, ['A', 'B']],
    [{ price: { gt: 10 } }, ['C']],
    [{ price: { gte: 10, lt: 19.99 } }, ['B']],
    [{ stock: { lt: 0 } }, ['B']],
    [{ onSale: { lt: true } }, ['A']],
    [{ madeOn: { gt: '1999-12-31' } }, ['B']],
    [{ group: { lte: 'TÉA' } }, ['A', 'B']],
    [{ name: { gt: 'b' } }, ['C', 'D']],
  ),

  'a value needs the type of its field, but not its limits': overStock(
    [{ price: { lt: 9.505 } }, ['A']],
    [{ price: 9.501 }, []],
    [{ price: { gt: 1e-7, lt: 1e300 } }, ['A', 'B', 'C']],
    [{ stock: { gt: 3_000_000_000 } }, []],
    [{ stock: { gt: -1e30 } }, ['A', 'B', 'C']],
    [{ group: { lt: 'u'.repeat(5000) } }, ['A', 'B']],
  ),

  'and, or and not combine': overStock(
    [{ price: { gte: 10 }, stock: { lt: 5 } }, ['B']],
    [{ and: [{ price: { gt: 9 } }, { price: { lt: 11 } }] }, ['A', 'B']],
    [{ or: [{ stock: 7 }, { price: { null: true } }] }, ['C', 'D']],
    [{ stock: { gte: 0 }, or: [{ name: 'A' }, { name: 'B' }] }, ['A']],
    [{ or: [{ not: { price: { gt: 9.5 } } }, { name: 'C', stock: 8 }] }, ['A', 'D']],
    [{ and: [] }, ['A', 'B', 'C', 'D']],
    [{ or: [] }, []],
    [{}, ['A', 'B', 'C', 'D']],
  ),

  'contains and startsWith fold case and accents': overNames(
    ['Æble', 'Crème brûlée', 'ΟΔΟΣ', 'İstanbul', '😀 face'],
    [{ name: { contains: 'æble' } }, ['Æble']],
    [{ name: { contains: 'ME BRU' } }, ['Crème brûlée']],
    [{ name: { contains: 'οδός' } }, ['ΟΔΟΣ']],
    [{ name: { startsWith: 'ist' } }, ['İstanbul']],
    [{ name: { startsWith: 'brûlée' } }, []],
    [{ name: { contains: '😁' } }, []],
    [{ name: { startsWith: '😀' } }, ['😀 face']],
    [{ group: { contains: '' } }, []],
  ),

  'wildcards are plain characters': overNames(
    ['100%', '1000', 'a_b', 'a\\b', "a'b"],
    [{ name: { contains: '0%' } }, ['100%']],
    [{ name: { startsWith: '%' } }, []],
    [{ name: { startsWith: 'a_' } }, ['a_b']],
    [{ name: { contains: '\\' } }, ['a\\b']],
    [{ name: { contains: "'" } }, ["a'b"]],
    [{ name: { contains: '.*' } }, []],
  ),

  async 'id, version and the timestamps can be filtered'({ items }) {
    const { id, createdAt } = await items.add(item('A'));
    const later = await items.add(item('B'));
    await items.update(later.id, { stock: 1 });
    const justAfter = createdAt.replace('Z', '5Z');

    await assertMatches(items, [
      [{ id: { gt: id } }, ['B']],
      [{ id: { in: [id] } }, ['A']],
      [{ version: { gte: 2 } }, ['B']],
      [{ id, createdAt }, ['A']],
      [{ id, createdAt: createdAt.replace('T', ' ') }, ['A']],
      [{ id, createdAt: { lt: justAfter } }, ['A']],
      [{ id, createdAt: { gte: justAfter } }, []],
      [{ updatedAt: { gt: '2000-01-01T00:00:00+02:00' } }, ['A', 'B']],
    ]);
  },

  async 'an undefined value or a wrong query is an error, never "match all"'({ items }) {
    await items.add(item('A'));
    const wrongFilters = [
      { name: undefined },
      { name: { eq: undefined } },
      { name: { in: [undefined] } },
      { name: {} },
      { group: null },
      { not: undefined },
      { or: [undefined] },
      { nmae: 'A' },
      { name: { like: 'A' } },
      { price: { contains: '1' } },
      { price: '1' },
      { price: NaN },
    ] as Where<Item>[];
    const wrongQueries = [{ sort: ['nmae'] }, { limit: -1 }, { offset: 0.5 }, { after: {} }];

    for (const where of wrongFilters) {
      await assert.rejects(items.find({ where }), InvalidError);
      await assert.rejects(items.count(where), InvalidError);
    }
    for (const query of wrongQueries as Query<Item>[]) {
      await assert.rejects(items.find(query), InvalidError);
    }
  },
};
