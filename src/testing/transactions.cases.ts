import assert from 'node:assert/strict';
import { EventEmitter, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  assertSame,
  assertTaken,
  namesOf,
  outcomesOf,
  textsOf,
  times,
  type Cases,
} from './case.js';
import { item } from './entities.js';

class Undo extends Error {
  override readonly name = 'Undo';
}

/** Runs `work` in a transaction that is then rolled back. */
function undone(
  repository: { transaction(work: () => Promise<void>): Promise<void> },
  work: () => Promise<unknown>,
): Promise<void> {
  const failing = repository.transaction(async () => {
    await work();
    throw new Undo();
  });
  return assert.rejects(failing, Undo);
}

export const transactions: Cases = {
  async 'a transaction spans repositories, sees its own writes and gives its result'(both) {
    const { items, notes } = both;

    const seen = await items.transaction(async () => {
      const { id } = await items.add(item('Coke'));
      await notes.add({ text: 'Added' });
      return [await items.contains(id), await items.count(), await textsOf(notes)];
    });

    assertSame(seen, [true, 1, ['Added']]);
    assertSame([await namesOf(items), await textsOf(notes)], [['Coke'], ['Added']]);
  },

  async 'a rollback undoes adds, updates and removals'({ items, notes }) {
    const coke = await items.add(item('Coke'));
    const note = await notes.add({ text: 'Kept' });

    await undone(notes, async () => {
      await items.update(coke.id, { name: 'Pepsi' });
      await items.add(item('Coke'));
      await notes.remove(note.id);
    });

    assertSame([await items.find({ sort: ['name'] }), await notes.find()], [[coke], [note]]);
    await items.add(item('Pepsi'));
  },

  async 'a transaction goes on after a duplicate'({ items }) {
    await items.transaction(async () => {
      await items.add(item('Coke'));
      await assertTaken(items.add(item('Coke')), ['name']);
      const { id } = await items.add(item('Fanta'));
      await assertTaken(items.update(id, { name: 'Coke' }), ['name']);
      await items.add(item('Sprite'));
    });

    assertSame(await namesOf(items), ['Coke', 'Fanta', 'Sprite']);
  },

  async 'an inner transaction is undone by itself'({ notes }) {
    await notes.transaction(async () => {
      await notes.add({ text: 'A' });
      await undone(notes, () => notes.transaction(() => notes.add({ text: 'B' })));
      await notes.transaction(() => notes.add({ text: 'C' }));
    });

    assertSame(await textsOf(notes), ['A', 'C']);
  },

  async 'no reader sees a transaction before its commit'({ items }) {
    const coke = await items.add(item('Coke'));
    const signals = new EventEmitter();
    const written = once(signals, 'written');
    const writing = items.transaction(async () => {
      await items.update(coke.id, { name: 'Pepsi' });
      await items.add(item('Fanta'));
      signals.emit('written');
      await once(signals, 'read');
    });

    await Promise.race([written, writing]);
    const seen = [await items.get(coke.id), await items.find(), await items.count()];
    signals.emit('read');
    await writing;

    assertSame(seen, [coke, [coke], 1]);
    assertSame(await namesOf(items), ['Pepsi', 'Fanta']);
  },

  async 'a rollback does not undo the write of another caller'({ items }) {
    const slow = undone(items, () => items.add(item('Undone')).then(() => sleep(20)));

    await Promise.all([slow, sleep(5).then(() => items.add(item('Kept')))]);

    assertSame(await namesOf(items), ['Kept']);
  },

  async 'of twenty transactions at once, the one that fails leaves nothing'({ items, notes }) {
    const batch = (n: number): Promise<void> =>
      items.transaction(async () => {
        await items.add(item(`Batch ${n}`));
        await notes.add({ text: `Batch ${n}` });
        if (n === 7) throw new Undo();
      });

    assertSame(await outcomesOf(times(20, batch)), ['Undo', ...times(19, () => 'ok')]);

    const whole = times(20, (n) => `Batch ${n}`).toSpliced(7, 1);
    assertSame(await namesOf(items, { sort: ['name'] }), whole.sort());
    assertSame(await textsOf(notes), whole);
  },

  async 'a record read in a transaction cannot change until that ends'({ items }) {
    const { id } = await items.add(item('Coke', { stock: 0 }));
    const increment = (): Promise<unknown> =>
      items.transaction(async () => {
        const stock = (await items.get(id))?.stock ?? NaN;
        await sleep(1);
        return items.update(id, { stock: stock + 1 });
      });

    await Promise.all(times(12, increment));

    assert.equal((await items.get(id))?.stock, 12);
  },

  async 'transactions that lock in opposite orders both succeed'({ items }) {
    const both = [await items.add(item('A')), await items.add(item('B'))];
    const touch = (order: typeof both): Promise<void> =>
      items.transaction(async () => {
        for (const { id } of order) await items.update(id, { stock: 1 }).then(() => sleep(30));
      });

    await Promise.all([touch(both), touch(both.toReversed())]);

    assert.equal(await items.count({ version: 3 }), 2);
  },

  async 'steps may run side by side in a transaction'({ notes }) {
    await notes.transaction(() =>
      Promise.all([
        notes.add({ text: 'A' }),
        undone(notes, () => notes.add({ text: 'B' }).then(() => sleep(5))),
        notes.transaction(() => notes.add({ text: 'C' })),
        notes.add({ text: 'D' }),
        notes.count(),
      ]),
    );

    assertSame(await textsOf(notes), ['A', 'C', 'D']);
  },

  async 'when one branch fails, a slower one stores nothing either'({ notes }) {
    let slower: Promise<unknown> = Promise.resolve();

    const failing = notes.transaction(() => {
      slower = sleep(20).then(() => notes.add({ text: 'Late' }));
      return Promise.all([notes.add({ text: 'Early' }), slower, Promise.reject(new Undo())]);
    });

    await assert.rejects(failing, Undo);
    await Promise.allSettled([slower]);
    assertSame(await textsOf(notes), []);
  },

  async 'afterCommit waits for the outermost commit, and skips what was undone'({ notes }) {
    const log: string[] = [];
    const later = (entry: string): Promise<void> =>
      notes.afterCommit(() => Promise.resolve(void log.push(entry)));

    await later('outside');
    await undone(notes, () => notes.transaction(() => later('rolled back')));
    await notes.transaction(async () => {
      await later('outer');
      await undone(notes, () => later('undone'));
      await notes.transaction(() => later('inner'));
      log.push('end');
    });

    assertSame(log, ['outside', 'end', 'outer', 'inner']);
  },

  async 'a task after the commit may write'({ notes }) {
    await notes.transaction(async () => {
      const { id } = await notes.add({ text: 'Draft' });
      await notes.afterCommit(async () => void (await notes.update(id, { text: 'Final' })));
    });

    assertSame(await textsOf(notes), ['Final']);
  },
};
