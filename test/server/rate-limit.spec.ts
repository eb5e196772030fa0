import { expectProblem, statusesOf, times, useServer } from '../http/helpers.js';

const [FIRST, SECOND] = ['the-first-key-of-two', 'the-second-key-of-two'];
const from = (address) => ({ 'x-forwarded-for': address });

async function threeTimes(api, headersOf, path = '/api/books') {
  return statusesOf(await Promise.all(times(3, (n) => api.get(path, headersOf(n)))));
}

describe('with no trusted proxy', () => {
  const api = useServer(() => ({ RATE_LIMIT: '2', API_KEYS: `${FIRST}:read,${SECOND}:write` }), []);

  test('each key has its own limit, which the refusal states', async () => {
    expect(await threeTimes(api, () => ({ 'x-api-key': FIRST }))).toEqual([200, 200, 429]);
    const answer = await api.get('/api/users', { authorization: `Bearer ${FIRST}` });
    expectProblem(answer, 429, 'too_many_requests');
    expect(answer.body.detail).toContain('2 requests a minute');
    expect(answer.headers['retry-after']).toMatch(/^([1-9]|[1-5]\d|60)$/);
    expect((await api.get('/api/books', { 'x-api-key': SECOND })).status).toBe(200);
  });

  test('callers with no key count by their real address', async () => {
    expect(await threeTimes(api, (n) => from(`192.0.2.${n}`))).toEqual([401, 401, 429]);
  });

  test('the probes are never refused', async () => {
    expect(await threeTimes(api, () => ({}), '/health/ready')).toEqual([200, 200, 200]);
  });

  test('a forwarded host does not make an Origin its own', async () => {
    const headers = {
      'x-api-key': SECOND,
      origin: 'https://api.example',
      'x-forwarded-host': 'api.example',
    };
    expectProblem(await api.post('/api/books', { title: 'a' }, headers), 403, 'forbidden');
  });
});

describe('behind a trusted proxy', () => {
  const api = useServer(() => ({ RATE_LIMIT: '2', TRUST_PROXY: 'loopback' }), []);

  test('each forwarded address has its own limit', async () => {
    expect(await threeTimes(api, (n) => from(`192.0.2.${n}`))).toEqual([200, 200, 200]);
  });

  test("only the address that the proxy saw counts, not the client's claims", async () => {
    expect(await threeTimes(api, (n) => from(`192.0.2.${n}, 192.0.2.99`))).toEqual([200, 200, 429]);
  });

  test("the forwarded host is the server's own Origin", async () => {
    const headers = { origin: 'https://api.example', 'x-forwarded-host': 'api.example' };
    expect((await api.post('/api/books', { title: 'a' }, headers)).status).toBe(201);
  });
});
