import assert from 'node:assert/strict';
import { InvalidError } from '../shared/domain/errors.js';
import { addAll, assertSame, assertTaken, times, type Cases } from './case.js';
import { item } from './entities.js';

export const ids: Cases = {
  async 'generated UUIDs are version 7, and increase'({ items }) {
    const added = await addAll(
      items,
      times(30, (n) => item(`Item ${n}`)),
    );

    const all = added.map(({ id }) => id);
    for (const id of all) assert.match(id, /^[0-9a-f]{8}-[0-9a-f]{4}-7[0-9a-f]{3}-[89ab]/);
    assertSame(all, [...new Set(all)].sort());
  },

  async 'any UUID may be given, in either case'({ items }) {
    const id = 'ABCDEF00-0000-0000-0000-00000000000F';

    const added = await items.add(item('Coke', { id }));

    assert.equal(added.id, id.toLowerCase());
    assertSame(await items.get(id), added);
    assertSame(await items.find({ where: { id } }), [added]);
  },

  async 'a taken id is refused, and the original is intact'({ items, notes }) {
    const coke = await items.add(item('Coke'));
    const note = await notes.add({ text: 'First' });

    await assertTaken(items.add(item('Fanta', { id: coke.id.toUpperCase() })), ['id']);
    await assertTaken(notes.add({ id: note.id, text: 'Second' }), ['id']);

    assertSame(await items.find(), [coke]);
    assertSame(await notes.find(), [note]);
  },

  async 'integer ids are not reused after a delete'({ notes }) {
    const first = await notes.add({ text: 'First' });
    await notes.remove(first.id);

    const second = await notes.add({ text: 'Second' });

    assert.ok(first.id >= 1 && second.id > first.id);
  },

  async 'integer ids lie above any that was given, even if it is gone'({ notes }) {
    const given = 10 ** 15;
    await notes.add({ id: given, text: 'High' });
    await notes.remove(given);
    await notes.add({ id: 7, text: 'Low' });

    const next = await notes.add({ text: 'Next' });

    assert.ok(next.id > given);
    assertSame(await notes.get(next.id), next);
  },

  async 'given and generated ids at once do not collide'({ notes }) {
    const given = (n: number): number | undefined => (n % 4 === 0 ? 1000 * (n + 1) : undefined);

    const added = await Promise.all(times(24, (n) => notes.add({ id: given(n), text: 'Note' })));

    assert.equal(new Set(added.map(({ id }) => id)).size, 24);
    assert.equal(await notes.count(), 24);
  },

  async 'an undefined or malformed id is an error, and matches nothing'({ items, notes }) {
    const coke = await items.add(item('Coke'));
    const note = await notes.add({ text: 'Note' });

    for (const id of [undefined, null, '', '1', 0, 1.5, NaN, {}, [note.id]] as never[]) {
      for (const repository of [items, notes]) {
        await assert.rejects(repository.get(id), InvalidError);
        await assert.rejects(repository.contains(id), InvalidError);
        await assert.rejects(repository.update(id, {}), InvalidError);
        await assert.rejects(repository.remove(id), InvalidError);
      }
    }

    assertSame([await items.find(), await notes.find()], [[coke], [note]]);
  },
};
