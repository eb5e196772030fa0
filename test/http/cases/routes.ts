import { ABSENT_UUID, DRAFTS, expectInvalid, expectProblem, RESOURCES } from '../helpers.js';

const MINIMAL = { prefer: 'return=minimal' };

export function routeCases(api) {
  test.each(RESOURCES)('%s are created, read, replaced, changed and deleted', async (resource) => {
    const { record, path, etag } = await api.create(resource);
    const [field] = Object.keys(DRAFTS[resource]());
    expect(path).toBe(`/api/${resource}/${record.id}`);
    expect(await api.get(path)).toMatchObject({ status: 200, body: record, headers: { etag } });

    const writes = [
      (value) => api.put(path, { ...record, [field]: value }),
      (value) => api.put(`/api/${resource}`, { ...record, version: 2, [field]: value }),
      (value) => api.patch(path, { [field]: value }),
    ];
    for (const [index, write] of writes.entries()) {
      const { status, body, headers } = await write(`Edit ${index}`);
      expect(status).toBe(200);
      const changes = { [field]: `Edit ${index}`, version: index + 2 };
      expect(body).toEqual({ ...record, ...changes, updatedAt: expect.any(String) });
      expect(await api.get(path)).toMatchObject({ body, headers: { etag: headers.etag } });
    }

    expect(await api.delete(path)).toMatchObject({ status: 204, text: '' });
    const afterwards = [api.get(path), api.delete(path), ...writes.map((write) => write('Gone'))];
    for (const answer of await Promise.all(afterwards)) expectProblem(answer, 404, 'not_found');
  });

  test('PUT clears what it leaves out, and PATCH what it sets to null', async () => {
    const { path } = await api.create('contacts', { birthday: '2000-01-01', homePhone: '1' });
    const type = { 'content-type': 'application/merge-patch+json' };
    const patched = await api.patch(path, { homePhone: null }, type);
    expect(patched.body).toMatchObject({ birthday: '2000-01-01', homePhone: null });
    expect((await api.put(path, DRAFTS.contacts())).body.birthday).toBeNull();
  });

  test("a body cannot change a record's id", async () => {
    const { record, path } = await api.create('products');
    expectInvalid(await api.put(path, { ...record, id: ABSENT_UUID }), 'id');
    expectInvalid(await api.patch(path, { id: ABSENT_UUID }), 'id');
  });

  test('a PUT to the collection needs an id, and names it with the other faults', async () => {
    expectInvalid(await api.put('/api/products', DRAFTS.products()), 'id');
    expectInvalid(await api.put('/api/products', { id: null, name: 'x' }), 'id', 'price');
  });

  test('timestamps in a body are ignored, and so is the version of a POST', async () => {
    const stamps = { createdAt: '2001-01-01T00:00:00.000Z', updatedAt: 'never' };
    const { record, path } = await api.create('books', { ...stamps, version: 9 });
    expect(record.version).toBe(1);
    expect(record.createdAt).not.toBe(stamps.createdAt);
    expect((await api.patch(path, stamps)).body).toEqual(record);
  });

  test('a write that changes no value leaves the record as it is', async () => {
    const { record, path, etag } = await api.create('products');
    const same = { status: 200, body: record, headers: { etag } };
    expect(await api.patch(path, {})).toMatchObject(same);
    expect(await api.patch(path, { name: ` ${record.name} ` })).toMatchObject(same);
    expect(await api.put(path, record)).toMatchObject(same);
  });

  test('Prefer: return=minimal drops the body and keeps the headers', async () => {
    const created = await api.post('/api/books', { title: 'a' }, MINIMAL);
    expect(created).toMatchObject({ status: 201, text: '' });
    const path = created.headers.location;
    for (const method of ['put', 'patch']) {
      const answer = await api[method](
        path,
        { title: method },
        { prefer: 'wait=5, return=minimal' },
      );
      const { etag } = (await api.get(path)).headers;
      const headers = { etag, 'preference-applied': 'return=minimal' };
      expect(answer).toMatchObject({ status: 204, text: '', headers });
    }
  });

  test('a name in the path ignores case, and a trailing slash is fine', async () => {
    const { body, headers } = await api.post('/api/BOOKS/', { title: 'a' });
    expect(headers.location).toBe(`/api/books/${body.id}`);
    expect((await api.get(`/api/Books/${body.id}/`)).body).toEqual(body);
  });

  test('a DELETE may have a Content-Type and no body', async () => {
    const { path } = await api.create('books');
    expect((await api.delete(path, { 'content-type': 'application/json' })).status).toBe(204);
  });

  test('HEAD gives the headers of GET', async () => {
    const { path } = await api.create('books');
    const kept = ['content-type', 'etag', 'link', 'x-total-count', 'content-disposition'];
    const lists = ['', '?limit=1&count=true', '/export'].map((end) => `/api/books${end}`);
    for (const url of [path, ...lists]) {
      const [head, get] = [await api.request('HEAD', url), await api.get(url)];
      expect(head).toMatchObject({ status: 200, text: '' });
      for (const name of kept) expect(head.headers[name]).toBe(get.headers[name]);
    }
  });

  test.each([
    ['/api/books', 'DELETE', 'GET, HEAD, POST, PUT, OPTIONS'],
    ['/api/books/1', 'POST', 'GET, HEAD, PUT, PATCH, DELETE, OPTIONS'],
    ['/api/books/1', 'PROPFIND', 'GET, HEAD, PUT, PATCH, DELETE, OPTIONS'],
    ['/api/books/import', 'GET', 'POST, OPTIONS'],
    ['/api/books/export', 'PUT', 'GET, HEAD, OPTIONS'],
    ['/api/batch', 'GET', 'POST, OPTIONS'],
    ['/health/live', 'POST', 'GET, HEAD, OPTIONS'],
    ['/api/faults', 'POST', 'GET, HEAD, OPTIONS'],
    ['/api/faults/1', 'DELETE', 'GET, HEAD, OPTIONS'],
  ])('%s lacks %s, and allows %s', async (path, method, allow) => {
    const answer = await api.request(method, path);
    expectProblem(answer, 405, 'method_not_allowed');
    expect(answer.headers.allow).toBe(allow);
    expect(await api.request('OPTIONS', path)).toMatchObject({ status: 204, headers: { allow } });
  });

  test('a read-only resource is read like any other', async () => {
    expect(await api.get('/api/faults')).toMatchObject({ status: 200, body: [] });
    expect(await api.get('/api/faults/export')).toMatchObject({ status: 200, body: [] });
    expectProblem(await api.get('/api/faults/1'), 404, 'not_found');
    expectProblem(await api.post('/api/faults/import', []), 404, 'not_found');
  });

  test("an application's own routes are served beside the generic ones", async () => {
    expect((await api.get('/api/products/best')).body).toEqual({ route: 'bestProduct' });
    expect((await api.post('/api/reports', { title: 'a' })).body).toEqual({ title: 'a' });
  });

  test('/ leads to the docs, and the probes pass', async () => {
    expect(await api.get('/')).toMatchObject({ status: 302, headers: { location: '/docs' } });
    for (const path of ['/health/live', '/health/ready']) {
      expect(await api.get(path)).toMatchObject({ status: 200, body: { status: 'ok' } });
    }
  });
}
