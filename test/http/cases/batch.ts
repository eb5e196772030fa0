import { randomUUID } from 'node:crypto';
import {
  ABSENT_UUID,
  DRAFTS,
  expectInvalid,
  expectProblem,
  statusesOf,
  times,
  XML,
} from '../helpers.js';

const create = (resource, values = {}) => ({
  op: 'create',
  resource,
  body: { ...DRAFTS[resource]?.(), ...values },
});

export function batchCases(api) {
  test('operations run in order, across resources, and see earlier ones', async () => {
    const id = randomUUID();
    const book = await api.create('books');
    const { status, body } = await api.batch([
      { ...create('products', { price: 3 }), id },
      { op: 'update', resource: 'Products', id, version: 1, body: { Price: 4 } },
      { op: 'replace', resource: 'products', body: { id, name: id, price: 5 } },
      { op: 'delete', resource: 'books', id: book.record.id, version: 1 },
    ]);
    expect(status).toBe(200);
    expect(body.results).toMatchObject([
      { status: 201, body: { id, price: 3, version: 1 } },
      { status: 200, body: { id, price: 4, version: 2 } },
      { status: 200, body: { id, price: 5, version: 3 } },
      { status: 204, body: null },
    ]);
    expect((await api.get(`/api/products/${id}`)).body).toEqual(body.results[2].body);
    expect((await api.get(book.path)).status).toBe(404);
  });

  test('an empty batch has no results', async () => {
    expect(await api.batch([])).toMatchObject({ status: 200, text: '{"results":[]}' });
  });

  const onBook = (op, rest) => (book) => ({ op, resource: 'books', id: book.id, ...rest });

  test.each([
    ['a bad value', () => create('products', { price: 0 }), 400, 'invalid', 'price'],
    ['an unknown op', () => ({ ...create('books'), op: 'upsert' }), 400, 'invalid', 'op'],
    ['an unknown resource', () => create('cars'), 400, 'invalid', 'resource'],
    ['a read-only resource', () => create('faults', { text: 'a' }), 400, 'invalid', 'resource'],
    ['an unknown key', () => ({ ...create('books'), etag: 1 }), 400, 'invalid', 'etag'],
    ['no id', () => ({ op: 'delete', resource: 'books' }), 400, 'invalid', 'id'],
    ['two ids', onBook('update', { body: { id: 1e9 } }), 400, 'invalid', 'id'],
    ['no body', onBook('update', {}), 400, 'invalid', ''],
    ['no object', () => null, 400, 'invalid', ''],
    [
      'an absent record',
      () => ({ op: 'delete', resource: 'users', id: ABSENT_UUID }),
      404,
      'not_found',
      '',
    ],
    ['a taken id', ({ id }) => create('books', { id }), 409, 'duplicate', 'id'],
    [
      'an old version',
      onBook('update', { version: 1, body: { title: 'c' } }),
      409,
      'stale',
      'version',
    ],
    ['a stale delete', onBook('delete', { version: 1 }), 409, 'stale', 'version'],
    ['a cancelled write', () => create('notes', { text: 'cancel' }), 422, 'cancelled', ''],
  ])('%s fails the whole batch', async (_, failing, status, code, field) => {
    const { record, path } = await api.create('books');
    const id = randomUUID();
    const answer = await api.batch([
      create('users', { id }),
      onBook('update', { body: { title: 'b' } })(record),
      failing(record),
    ]);
    expectProblem(answer, status, code);
    expect(answer.body.errors).toMatchObject([{ field, operation: 2 }]);
    expect((await api.get(`/api/users/${id}`)).status).toBe(404);
    expect((await api.get(path)).body).toEqual(record);
  });

  test('a body that is no batch is refused', async () => {
    for (const body of [{}, [], { operations: {} }, { operations: [], more: 1 }]) {
      expectInvalid(await api.post('/api/batch', body));
    }
  });

  test('a batch may be XML, both ways', async () => {
    const { record } = await api.create('tasks');
    const operation = (op, body) =>
      `<operation><op>${op}</op><resource>tasks</resource><id>${record.id}</id>${body}</operation>`;
    const send = (...operations) =>
      api.post('/api/batch', `<batch><operations>\n${operations.join('')}</operations></batch>`, {
        ...XML,
        accept: 'application/xml',
      });
    const one = await send(operation('update', '<body><priority>4</priority></body>'));
    expect(one.text).toMatch(/<batch><results><result><status>200<\/status><body>.*<priority>4</);
    const two = await send(operation('update', '<body>\n</body>'), operation('delete', ''));
    expect(two.text).toContain('</result><result><status>204</status></result></results>');
    expect((await send()).text).toContain('<results></results>');
  });

  test('of twenty at once, the one that fails at its end leaves nothing', async () => {
    await api.fill('products', [{ name: 'Taken' }]);
    await api.fill('tasks');
    const batches = times(20, (n) => [
      create('products', { name: `First ${n}` }),
      create('tasks', { priority: n }),
      create('products', { name: n === 7 ? 'Taken' : `Last ${n}` }),
    ]);
    const answers = await Promise.all(batches.map((operations) => api.batch(operations)));
    expect(statusesOf(answers)).toEqual([...times(19, () => 200), 409]);

    const whole = times(20, (n) => n).filter((n) => n !== 7);
    const names = (await api.get('/api/products')).body.map(({ name }) => name);
    expect(names.sort()).toEqual(
      ['Taken', ...whole.flatMap((n) => [`First ${n}`, `Last ${n}`])].sort(),
    );
    const tasks = (await api.get('/api/tasks?sort=priority')).body;
    expect(tasks.map(({ priority }) => priority)).toEqual(whole);
  });

  test('two batches that change records in opposite orders both succeed', async () => {
    const ids = [(await api.create('tasks')).record.id, (await api.create('tasks')).record.id];
    const change = (order, body) =>
      api.batch(order.map((id) => ({ op: 'update', resource: 'tasks', id, body })));
    const answers = [change(ids, { priority: 1 }), change(ids.toReversed(), { completed: true })];
    expect(statusesOf(await Promise.all(answers))).toEqual([200, 200]);
    for (const id of ids) {
      expect((await api.get(`/api/tasks/${id}`)).body).toMatchObject({
        priority: 1,
        completed: true,
      });
    }
  });
}
