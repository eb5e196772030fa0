import { expectProblem, FORM, useServer } from '../http/helpers.js';
import { serve } from '../support/program.js';
import { head, sendRaw } from './wire.js';

const FRIEND = 'https://app.example';
const STRANGER = 'https://other.example';
const ALLOW_ORIGIN = 'access-control-allow-origin';

const preflight = (api, origin) =>
  api.request('OPTIONS', '/api/books/1', undefined, {
    origin,
    'access-control-request-method': 'PATCH',
    'access-control-request-headers': 'x-api-key,if-match',
  });

describe('an open local server', () => {
  const api = useServer();

  test.each([STRANGER, 'null', 'http://127.0.0.1:1', 'http://localhost'])(
    'refuses a write from %s',
    async (origin) => {
      const { record, path } = await api.create('books');
      const writes = [
        api.post('/api/books', 'title=a', { ...FORM, origin }),
        api.post('/api/books/import', 'title\na', { 'content-type': 'text/plain', origin }),
        api.post('/api/reports', { title: 'a' }, { origin }),
        api.delete(path, { origin }),
      ];
      for (const answer of await Promise.all(writes)) expectProblem(answer, 403, 'forbidden');
      expect((await api.get(`/api/books?id.gte=${record.id}`)).body).toEqual([record]);
    },
  );

  test('takes a write from its own pages', async () => {
    expect((await api.post('/api/books', { title: 'a' }, { origin: api.url })).status).toBe(201);
  });

  test('lets no other site see an answer', async () => {
    for (const answer of [
      await api.get('/api/books', { origin: STRANGER }),
      await preflight(api, STRANGER),
    ]) {
      expect(answer.headers).not.toHaveProperty(ALLOW_ORIGIN);
    }
  });

  test.each(['other.example', 'localhost.other.example', '127.0.0.1.other.example:80', ''])(
    'refuses the Host "%s"',
    async (host) => {
      for (const path of ['/api/books', '/docs', '/metrics', '/health/live']) {
        const request = head('GET', path, { host, 'x-forwarded-host': 'localhost' });
        expectProblem(await sendRaw(api.url, request), 403, 'forbidden');
      }
    },
  );

  test.each(['localhost:3000', 'LOCALHOST', '127.0.0.1', '[::1]:80', '[::1]', 'app.localhost'])(
    'takes the Host %s',
    async (host) => {
      expect((await sendRaw(api.url, head('GET', '/api/books', { host }))).status).toBe(200);
    },
  );

  test('sends security headers with every answer', async () => {
    for (const path of ['/api/books', '/api/books?limit=1', '/nothing', '/api/books/%', '/docs']) {
      const { headers } = await api.get(path);
      const sources = path === '/docs' ? 'self' : 'none';
      expect(headers['x-content-type-options']).toBe('nosniff');
      expect(headers['content-security-policy']).toMatch(
        new RegExp(`^default-src '${sources}'.*frame-ancestors 'none'`),
      );
      expect(headers).not.toHaveProperty('x-powered-by');
    }
  });
});

describe('CORS_ORIGINS', () => {
  const key = { 'x-api-key': 'a-key-for-the-books' };
  const api = useServer(() => ({
    CORS_ORIGINS: `${FRIEND},http://localhost:5173`,
    API_KEYS: `${key['x-api-key']}:books.write+notes.write`,
  }));
  const friend = { ...key, origin: FRIEND };

  test('a preflight needs no key', async () => {
    expect(await preflight(api, FRIEND)).toMatchObject({
      status: 204,
      headers: {
        [ALLOW_ORIGIN]: FRIEND,
        'access-control-allow-methods': expect.stringContaining('PATCH'),
        'access-control-allow-headers': 'x-api-key,if-match',
      },
    });
  });

  test('an allowed site may write, and read the headers', async () => {
    const { status, headers } = await api.post('/api/books', { title: 'a' }, friend);
    expect(status).toBe(201);
    expect(headers).toMatchObject({ [ALLOW_ORIGIN]: FRIEND, vary: 'Origin, Accept' });
    expect(headers['access-control-expose-headers'].split(', ')).toEqual(
      expect.arrayContaining(['ETag', 'Link', 'Location', 'X-Total-Count']),
    );
  });

  test('an allowed site may read streams and errors', async () => {
    const answers = await Promise.all([
      api.get('/api/books/export', friend),
      api.post('/api/books', {}, friend),
      api.get('/api/books', { origin: FRIEND }),
      api.get('/api/users', friend),
      api.get('/nothing', friend),
      api.delete('/api/books', friend),
      api.post('/api/notes', { text: 'bug' }, friend),
    ]);
    expect(answers.map(({ status, headers }) => [status, headers[ALLOW_ORIGIN]])).toEqual(
      [200, 400, 401, 403, 404, 405, 500].map((status) => [status, FRIEND]),
    );
  });

  test('any other site is still kept out', async () => {
    for (const origin of [STRANGER, `${FRIEND}.other.example`]) {
      expect((await preflight(api, origin)).headers).not.toHaveProperty(ALLOW_ORIGIN);
      expectProblem(
        await api.post('/api/books', { title: 'a' }, { ...key, origin }),
        403,
        'forbidden',
      );
    }
  });

  test('a plain OPTIONS is answered as without it', async () => {
    const options = (path) => api.request('OPTIONS', path, undefined, key);
    const allow = 'GET, HEAD, POST, PUT, OPTIONS';
    expect(await options('/api/books')).toMatchObject({ status: 204, headers: { allow } });
    expectProblem(await options('/nothing'), 404, 'not_found');
  });

  test('* lets every site in', async () => {
    const server = await serve({ CORS_ORIGINS: '*' });
    const answer = await server.post('/api/books', { title: 'a' }, { origin: STRANGER });
    expect(answer).toMatchObject({ status: 201, headers: { [ALLOW_ORIGIN]: '*' } });
  });
});
