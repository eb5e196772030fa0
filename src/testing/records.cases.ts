import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { NotFoundError } from '../shared/domain/errors.js';
import { addAll, assertSame, namesOf, outcomesOf, times, UNUSED_UUID, type Cases } from './case.js';
import { Item, item } from './entities.js';

export const records: Cases = {
  async 'an empty store has nothing'({ items }) {
    assert.equal(items.entity, Item);
    assert.equal(await items.count(), 0);
    assert.equal(await items.get(UNUSED_UUID), undefined);
    assert.equal(await items.contains(UNUSED_UUID), false);
    assertSame(await items.find(), []);
  },

  async 'a record is its id, every field, its version and its times'({ items }) {
    const values = item('Coke', { price: 19.99 });
    const added = await items.add(values);
    const { id, createdAt } = added;
    const expected = Object.entries({ id, ...values, version: 1, createdAt, updatedAt: createdAt });

    assert.equal(new Date(createdAt).toISOString(), createdAt);
    for (const record of [added, await items.get(id), ...(await items.find())]) {
      assertSame(Object.entries(record ?? {}), expected);
    }
    assert.equal(await items.contains(id), true);
    assert.equal(await items.count(), 1);
  },

  async 'gets made at once each find their own record'({ items, notes }) {
    const added = await addAll(
      items,
      times(70, (index) => item(`item ${index}`)),
    );
    const note = await notes.add({ text: 'only' });
    const ids = [UNUSED_UUID, ...[...added, ...added].map(({ id }) => id)];

    const found = await Promise.all([
      notes.get(note.id + 1),
      notes.get(note.id),
      ...ids.map((id) => items.get(id)),
    ]);

    assertSame(found, [undefined, note, undefined, ...added, ...added]);
  },

  async 'values come back as they went in'({ items }) {
    const all = [
      item('lowest', { price: -9999999999999.99, stock: -(2 ** 31), madeOn: '1000-01-01' }),
      item('highest', { price: 9999999999999.99, stock: 2 ** 31 - 1, madeOn: '9999-12-31' }),
      item('falsy', { price: 0, stock: 0, onSale: false }),
      item('usual', { price: 0.07, onSale: true, madeOn: '2000-01-01' }),
      item('a day that some calendars lack', { madeOn: '1582-10-10' }),
      item(`'"\`\\ ? $1 :name %_ --`, { group: 'null' }),
      item('tab\tCR\rLF\nend', { group: '007' }),
      item('é and e\u0301, 漢字, 👩‍👩‍👧, \u2028', { group: '1e3' }),
      item('😀'.repeat(4000)),
    ];
    await addAll(items, all);

    const found = await items.find();
    assertSame(
      found,
      all.map((values, index) => ({ ...found[index], ...values })),
    );
  },

  async 'an update changes the fields given, the version and updatedAt'({ items }) {
    const before = await items.add(item('Coke', { stock: 5, price: 2, group: 'Drinks' }));
    const other = await items.add(item('Fanta'));
    await sleep(2);

    const after = await items.update(before.id, { price: 3, group: null, stock: undefined });

    assertSame(after, { ...before, price: 3, group: null, version: 2, updatedAt: after.updatedAt });
    assert.ok(after.updatedAt > before.updatedAt);
    assertSame(await items.find(), [after, other]);
  },

  async 'queries follow an update'({ items }) {
    const { id } = await items.add(item('A', { price: 1 }));
    await items.add(item('B', { price: 2 }));

    await items.update(id, { name: 'C', price: 3 });

    assertSame(await namesOf(items, { sort: ['name'] }), ['B', 'C']);
    assertSame(await namesOf(items, { sort: ['price'] }), ['B', 'C']);
    assert.equal(await items.count({ or: [{ name: { contains: 'a' } }, { price: 1 }] }), 0);
  },

  async 'updates of different fields at once all take effect'({ items }) {
    const { id } = await items.add(item('Coke'));
    const changes = [{ price: 2 }, { stock: 3 }, { onSale: true }, { group: 'Drinks' }];

    await Promise.all(changes.map((change) => items.update(id, change)));

    const record = await items.get(id);
    assertSame(record, { ...record, ...Object.assign({}, ...changes), version: 5 });
  },

  async 'remove takes one record'({ items }) {
    const { id } = await items.add(item('Coke'));
    await items.add(item('Fanta'));

    await items.remove(id);

    assert.equal(await items.get(id), undefined);
    assertSame(await namesOf(items, { sort: ['name'] }), ['Fanta']);
  },

  async 'an absent record is neither updated nor removed'({ items }) {
    await assert.rejects(items.update(UNUSED_UUID, { name: 'Coke' }), NotFoundError);
    await assert.rejects(items.remove(UNUSED_UUID), NotFoundError);
    assert.equal(await items.count(), 0);
  },

  async 'of removals at once, one succeeds'({ items }) {
    const { id } = await items.add(item('Coke'));

    const outcomes = await outcomesOf(times(5, () => items.remove(id)));

    assertSame(outcomes, [...times(4, () => 'NotFoundError'), 'ok']);
  },

  async 'nothing that a caller holds can change what is stored'({ items }) {
    const values = item('Coke');
    const added = await items.add(values);
    values.name = 'Changed';
    (await items.find()).length = 0;

    const handedOut = [added, await items.update(added.id, { stock: 1 }), ...(await items.find())];
    for await (const record of items.iterate()) handedOut.push(record);

    assert.ok([...handedOut, await items.get(added.id)].every((r) => r && Object.isFrozen(r)));
    assertSame(await namesOf(items), ['Coke']);
  },
};
