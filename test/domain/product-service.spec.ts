import {
  CancelledError,
  DuplicateError,
  InMemoryRepository,
  Product,
  ProductRepository,
  ProductService,
} from '../../src/index.js';

let repository;
let products;

beforeEach(() => {
  repository = new ProductRepository(new InMemoryRepository(Product));
  products = new ProductService(repository);
});

test('a duplicate name is refused on add and on update', async () => {
  await products.add({ name: 'Coke', price: 1.35 });
  const fanta = await products.add({ name: 'Fanta', price: 1.85 });

  await expect(products.add({ name: ' Coke ', price: 2 })).rejects.toThrow(DuplicateError);
  await expect(products.update(fanta.id, { name: 'Coke' })).rejects.toThrow(DuplicateError);
  expect((await products.find()).map(({ name }) => name)).toEqual(['Coke', 'Fanta']);
});

test('remove raises deleting, then deleted', async () => {
  const coke = await products.add({ name: 'Coke', price: 1.35 });
  const seen = [];
  for (const name of ['deleted', 'deleting']) {
    products.on(name, async ({ record }) => seen.push([name, record, await products.count()]));
  }

  await products.remove(coke.id);

  expect(seen).toEqual([
    ['deleting', coke, 1],
    ['deleted', coke, 0],
  ]);
});

test('a cancelled write stores nothing', async () => {
  const coke = await products.add({ name: 'Coke', price: 1.35 });
  const after = jest.fn();
  for (const name of ['adding', 'updating', 'deleting'])
    products.on(name, ({ cancel }) => cancel('Closed'));
  for (const name of ['added', 'updated', 'deleted']) products.on(name, after);

  const refusal = new CancelledError('Closed');
  await expect(products.add({ name: 'Fanta', price: 1.85 })).rejects.toThrow(refusal);
  await expect(products.update(coke.id, { price: 2 })).rejects.toThrow(refusal);
  await expect(products.remove(coke.id)).rejects.toThrow(refusal);

  expect(await products.find()).toEqual([coke]);
  expect(after).not.toHaveBeenCalled();
});

test('of three products, two cost under 10 and two contain "Coke"', async () => {
  await products.add({ name: 'Coke', price: 9.95 });
  await products.add({ name: 'Coke Light', price: 10.95 });
  await products.add({ name: 'Fanta', price: 8.95 });
  const names = async (where) => (await products.find({ where })).map(({ name }) => name);

  expect(await names({ price: { lt: 10 } })).toEqual(['Coke', 'Fanta']);
  expect(await names({ name: { contains: 'Coke' } })).toEqual(['Coke', 'Coke Light']);
});

test('containsName matches a whole name as typed', async () => {
  await products.add({ name: 'Coke Light', price: 1 });

  expect(await repository.containsName('Coke Light')).toBe(true);
  expect(await repository.containsName('coke light')).toBe(false);
  expect(await repository.containsName('Coke')).toBe(false);
});
