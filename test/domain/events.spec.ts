import { Logger } from '@nestjs/common';
import { CancelledError, Product, ProductService, User, UserService } from '../../src/index.js';
import { openStore } from '../support/open-store.js';
import { newStorage, SERVERS, STORES } from '../support/stores.js';

const BEFORE = ['adding', 'updating', 'deleting'];
const AFTER = ['added', 'updated', 'deleted'];
const COKE = { name: 'Coke', price: 1.35 };
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

describe.each(STORES)('on %s', (kind) => {
  let store, products, users;

  beforeAll(async () => {
    store = await openStore(await newStorage(kind));
  });

  beforeEach(async () => {
    products = new ProductService(store.repository(Product));
    users = new UserService(store.repository(User));
    for (const service of [products, users]) {
      for (const { id } of await service.find()) await service.remove(id);
    }
  });

  function record(names) {
    const seen = [];
    for (const name of names) {
      products.on(name, ({ record, previous }) => seen.push([name, record.price, previous?.price]));
    }
    return seen;
  }

  test('each write raises its before-event, then its after-event', async () => {
    const seen = record([...AFTER, ...BEFORE]);

    const { id } = await products.add(COKE);
    await products.update(id, { price: 2 });
    await products.replace(id, { ...COKE, price: 3 });
    await products.remove(id);

    expect(seen).toEqual([
      ['adding', 1.35, undefined],
      ['added', 1.35, undefined],
      ['updating', 2, 1.35],
      ['updated', 2, 1.35],
      ['updating', 3, 2],
      ['updated', 3, 2],
      ['deleting', 3, undefined],
      ['deleted', 3, undefined],
    ]);
  });

  test('a write that is invalid, or changes nothing, raises no event', async () => {
    const coke = await products.add(COKE);
    const seen = record([...BEFORE, ...AFTER]);

    await expect(products.add({ name: 'Free', price: 0 })).rejects.toThrow('price');
    expect(await products.replace(coke.id, COKE)).toEqual(coke);

    expect(seen).toEqual([]);
  });

  test('what a before-event writes through another service stands or falls with the write', async () => {
    const counts = [];
    products.on('adding', async ({ record }) => {
      await pause(1);
      await users.add({ name: record.name, email: `${record.price}@example.com` });
    });
    products.on('adding', async ({ record, cancel }) => {
      counts.push(await users.count());
      if (record.name === 'Pepsi') cancel('Not sold here');
    });
    const announced = jest.fn();
    users.on('added', announced);

    await products.add(COKE);
    await expect(products.add({ name: 'Pepsi', price: 2 })).rejects.toThrow(CancelledError);
    await expect(products.add({ name: 'Coke', price: 3 })).rejects.toThrow('already taken');

    expect(counts).toEqual([1, 2, 2]);
    expect([await products.count(), await users.count()]).toEqual([1, 1]);
    expect(announced).toHaveBeenCalledTimes(1);
  });

  test('a before-event that cancels or throws stops the write and the listeners behind it', async () => {
    const coke = await products.add(COKE);
    products.on('updating', async ({ cancel }) => pause(1).then(() => cancel('Frozen')));
    products.on('deleting', () => Promise.reject(new RangeError('A bug')));
    const seen = record([...BEFORE, ...AFTER]);

    await expect(products.update(coke.id, { price: 2 })).rejects.toThrow('Frozen');
    await expect(products.remove(coke.id)).rejects.toThrow(RangeError);

    expect(seen).toEqual([]);
    expect(await products.find()).toEqual([coke]);
  });

  test('after-events wait for the commit, and never fire for a rollback', async () => {
    const seen = record(AFTER);
    const work = async () => {
      const { id } = await products.add(COKE);
      await products.update(id, { price: 2 });
      await products.remove(id);
      expect(seen).toEqual([]);
    };

    const undone = users.transaction(() => work().then(() => Promise.reject(new Error('Undo'))));
    await expect(undone).rejects.toThrow('Undo');
    await users.transaction(work);

    expect(seen.map(([name]) => name)).toEqual(AFTER);
  });

  test('an after-event that throws is logged, and fails neither the write nor the next listener', async () => {
    const logged = jest.spyOn(Logger.prototype, 'error').mockImplementation();
    products.on('added', () => Promise.reject(new Error('No mail')));
    products.on('added', () => users.add({ name: 'Next', email: 'next@example.com' }));

    await products.transaction(() => products.add(COKE));

    expect([await products.count(), await users.count()]).toEqual([1, 1]);
    expect(logged.mock.calls).toEqual([
      [expect.stringContaining('"added"'), expect.stringContaining('No mail')],
    ]);
    logged.mockRestore();
  });

  test('of writes at once from one version, one succeeds', async () => {
    const { id } = await products.add(COKE);

    const settled = await Promise.allSettled([
      ...[2, 3, 4].map((price) => products.update(id, { price, version: 1 })),
      ...[5, 6].map((price) => products.update(id, { price }, ({ version }) => version === 1)),
    ]);

    expect(
      settled
        .map(({ reason }) => reason?.code ?? 'ok')
        .sort()
        .join(),
    ).toBe('ok,stale,stale,stale,stale');
  });
});

for (const kind of SERVERS) {
  test(`after a deadlock on ${kind}, before-events run again and after-events once`, async () => {
    const store = await openStore(await newStorage(kind));
    const products = new ProductService(store.repository(Product));
    const both = [await products.add(COKE), await products.add({ name: 'Fanta', price: 1 })];
    const [before, after] = [jest.fn(), jest.fn()];
    products.on('updating', before);
    products.on('updated', after);
    const cross = ([first, second], price) =>
      products.transaction(async () => {
        await products.update(first.id, { price });
        while (before.mock.calls.length < 2) await pause(1);
        await products.update(second.id, { price });
      });

    await Promise.all([cross(both, 5), cross(both.toReversed(), 6)]);

    expect(before.mock.calls.length).toBeGreaterThan(4);
    expect(after).toHaveBeenCalledTimes(4);
    expect(await products.count({ version: 3 })).toBe(2);
  });
}
