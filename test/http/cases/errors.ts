import { expectInvalid, expectProblem, times } from '../helpers.js';

export function errorCases(api) {
  test('a problem lists every field at fault', async () => {
    const answer = await api.post('/api/contacts', {
      id: 'x',
      firstName: {},
      email: 'x',
      website: 'example.com',
      birthday: 'x',
      colour: 'red',
    });
    expectInvalid(answer, 'id', 'firstName', 'lastName', 'email', 'birthday', 'colour');
    expect(answer.body.errors).toContainEqual({
      field: 'lastName',
      code: 'required',
      message: expect.any(String),
    });
  });

  test('a body that is no object is 400', async () => {
    for (const body of [undefined, '', '{', '{"title":"a"} x', 'null', '5', '"a"', '[]']) {
      expectInvalid(await api.post('/api/books', body));
    }
  });

  test('the names of built-in properties are unknown fields', async () => {
    const body = '{"title":"a","__proto__":{"author":"b"},"constructor":1}';
    expectInvalid(await api.post('/api/books', body), '__proto__', 'constructor');
    expectInvalid(await api.get('/api/books?__proto__=1&toString=2'), '__proto__', 'toString');
  });

  test("the framework's errors are problems too", async () => {
    expectProblem(await api.get('/api/nothing'), 404, 'not_found');
    expectProblem(await api.post('/api/books/1/2', '{'), 404, 'not_found');
    expectInvalid(await api.get('/api/books/%E0%A4%A'));
    expectInvalid(await api.post('/api/reports', '{'));
    const odd = await api.post('/api/reports', 'a', { 'content-type': 'image/png' });
    expectProblem(odd, 415, 'unsupported_media_type');
  });

  test("a ValidationPipe's messages reach the client", async () => {
    const answer = await api.post('/api/reports', { title: 5 });
    expectInvalid(answer);
    expect(answer.body.detail).toContain('title must be a string');
  });

  test('a cancelled write is 422, gives the reason, and stores nothing', async () => {
    const { record, path } = await api.create('notes', { text: 'keep' });
    const count = await api.count('notes');
    const refusals = [
      [await api.post('/api/notes', { text: 'cancel' }), 'Not this one'],
      [await api.put(path, { text: 'cancel' }), 'Not this one'],
      [await api.patch(path, { text: 'cancel' }), 'Not this one'],
      [await api.delete(path), 'It stays'],
    ];
    for (const [answer, reason] of refusals) {
      expectProblem(answer, 422, 'cancelled');
      expect(answer.body.detail).toBe(reason);
    }
    expect((await api.get(path)).body).toEqual(record);
    expect(await api.count('notes')).toBe(count);
    await api.patch(path, { text: 'done' });
  });

  test.each([
    ['unsupported', 501, 'not_supported', undefined],
    ['busy', 503, 'unavailable', '1'],
    ['bug', 500, 'internal', undefined],
  ])('a service that is %s gives %i, and tells no secret', async (text, status, code, retry) => {
    const single = await api.post('/api/notes', { text });
    const batch = await api.batch([{ op: 'create', resource: 'notes', body: { text } }]);
    for (const answer of [single, batch]) {
      expectProblem(answer, status, code);
      expect(answer.headers['retry-after']).toBe(retry);
      expect(answer.text).not.toMatch(/SELECT|hunter2|\/srv|\.m?js/);
    }
  });

  test('a list that fails at once is a problem, and one that fails later is cut off', async () => {
    await api.fill('notes', [...times(600, () => ({ text: 'fine' })), { text: 'unreadable' }]);
    expectProblem(await api.get('/api/notes?sort=-id'), 500, 'internal');
    await expect(api.get('/api/notes', { accept: 'text/csv' })).rejects.toThrow();
    await expect(api.get('/api/notes/export')).rejects.toThrow();
    expect((await api.get('/api/notes?limit=1')).status).toBe(200);
  });
}
