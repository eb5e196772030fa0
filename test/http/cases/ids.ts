import { randomUUID } from 'node:crypto';
import { DRAFTS, expectInvalid, expectProblem, RESOURCES } from '../helpers.js';

export function idCases(api) {
  const idOf = async (resource, values = {}) => (await api.create(resource, values)).record.id;

  test.each(['products', 'users', 'contacts'])('%s get rising UUIDs of version 7', async (name) => {
    const ids = [await idOf(name), await idOf(name), await idOf(name)];
    expect(ids).toEqual(ids.toSorted());
    for (const id of ids) expect(id).toMatch(/^[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-[89ab]/);
  });

  test.each(['books', 'tasks', 'employees'])('%s never get an id twice', async (name) => {
    const given = (await idOf(name)) + 1000;
    await api.delete((await api.create(name, { id: given })).path);
    const next = await api.create(name);
    expect(next.record.id).toBeGreaterThan(given);
    await api.delete(next.path);
    expect(await idOf(name)).toBeGreaterThan(next.record.id);
  });

  test('a client may give any UUID, in either case', async () => {
    for (const id of [randomUUID().toUpperCase(), 'ABCDEF01-2345-0789-0BCD-EF0123456789']) {
      const { record, path } = await api.create('products', { id });
      expect(path).toBe(`/api/products/${id.toLowerCase()}`);
      expect((await api.put(`/api/products/${id}`, { ...record, id })).body).toEqual(record);
    }
  });

  test.each(RESOURCES)('a taken id of %s is refused, and the original kept', async (resource) => {
    const { record, path } = await api.create(resource);
    const answer = await api.post(`/api/${resource}`, { ...DRAFTS[resource](), id: record.id });
    expectProblem(answer, 409, 'duplicate', ['id']);
    expect((await api.get(path)).body).toEqual(record);
  });

  test('a client may give an integer up to 10^15', async () => {
    expect(await idOf('employees', { id: 1e15 })).toBe(1e15);
    const { record, path } = await api.create('employees');
    expect(record.id).toBeGreaterThan(1e15);
    expect((await api.put(path, record)).body).toEqual(record);
    for (const id of [0, -1, 1.5, '7', 1e15 + 1]) {
      expectInvalid(await api.post('/api/employees', { ...DRAFTS.employees(), id }), 'id');
    }
  });

  test('a path with a bad id is 400', async () => {
    const paths = ['products/1', 'products/%00', 'books/x', 'books/0', 'books/1.5', 'books/1e400'];
    for (const path of [...paths, `books/${'9'.repeat(500)}`]) {
      expectInvalid(await api.get(`/api/${path}`), 'id');
      expectInvalid(await api.delete(`/api/${path}`), 'id');
    }
  });
}
