import assert from 'node:assert/strict';
import { addAll, assertSame, assertTaken, namesOf, outcomesOf, times, type Cases } from './case.js';
import { item } from './entities.js';

const ONE_OF_EIGHT = [...times(7, () => 'DuplicateError'), 'ok'];

export const uniqueness: Cases = {
  async 'text that is unique as typed may differ in case or accent alone'({ items }) {
    const names = ['Coke', 'coke', 'Cóke', 'Co\u0301ke', 'ss', 'ß', '😀', '😁'];
    await addAll(
      items,
      names.map((name) => item(name)),
    );

    await assertTaken(items.add(item('Coke')), ['name']);

    assertSame(await namesOf(items), names);
  },

  async 'ignoring case is lower-case and NFC, and keeps accents apart'({ items }) {
    await items.add(item('A', { email: 'Müller@example.com' }));
    await items.add(item('B', { email: 'muller@example.com' }));

    await assertTaken(items.add(item('C', { email: 'MÜLLER@example.com' })), ['email']);
    await assertTaken(items.add(item('D', { email: 'mu\u0308ller@example.com' })), ['email']);

    assertSame(await namesOf(items), ['A', 'B']);
  },

  async 'long text is unique by all of it'({ items }) {
    // It does not compress, so no index can hold it whole.
    const long = times(3000, (n) => String.fromCodePoint(0x4e00 + ((n * 7919) % 20000))).join('');
    await addAll(items, [item(`${long}a`), item(`${long}b`)]);

    await assertTaken(items.add(item(`${long}a`)), ['name']);

    assertSame(await namesOf(items, { where: { name: `${long}b` } }), [`${long}b`]);
  },

  async 'a refusal names every field that is taken'({ items }) {
    const { id } = await items.add(item('A', { email: 'a@example.com' }));
    await items.add(item('B', { email: 'b@example.com' }));

    await assertTaken(items.add(item('A', { id, email: 'b@example.com' })), [
      'id',
      'name',
      'email',
    ]);
    await assertTaken(items.update(id, { name: 'B', email: 'b@example.com' }), ['name', 'email']);
  },

  async 'an update to a taken value changes nothing'({ items }) {
    await items.add(item('Coke'));
    const fanta = await items.add(item('Fanta', { email: 'fanta@example.com' }));

    await assertTaken(items.update(fanta.id, { name: 'Coke', stock: 1 }), ['name']);

    assertSame(await items.get(fanta.id), fanta);
  },

  async 'a record is no rival of itself'({ items }) {
    const { id } = await items.add(item('Coke', { email: 'coke@example.com' }));

    await items.update(id, { name: 'Coke', email: 'COKE@example.com' });

    assert.equal((await items.get(id))?.email, 'COKE@example.com');
  },

  async 'a value is free again after an update or a removal'({ items }) {
    const first = await items.add(item('Coke'));
    await items.update(first.id, { name: 'Old Coke' });
    await items.remove((await items.add(item('Coke'))).id);

    await items.add(item('Coke'));

    assertSame(await namesOf(items), ['Old Coke', 'Coke']);
  },

  async 'of adds at once with one value, one succeeds'({ items }) {
    const adds = times(8, (n) => items.add(item(`Item ${n}`, { email: 'one@example.com' })));

    assertSame(await outcomesOf(adds), ONE_OF_EIGHT);
    assert.equal(await items.count(), 1);
  },

  async 'of updates at once to one value, one succeeds'({ items }) {
    const added = await Promise.all(times(8, (n) => items.add(item(`Item ${n}`))));

    const updates = added.map(({ id }) => items.update(id, { name: 'Coke' }));

    assertSame(await outcomesOf(updates), ONE_OF_EIGHT);
    assert.equal(await items.count({ version: 2 }), 1);
  },
};
