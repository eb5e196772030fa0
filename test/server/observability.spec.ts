import { stripVTControlCharacters } from 'node:util';
import { OWN_APP, times, useServer } from '../http/helpers.js';
import { serve } from '../support/program.js';
import { dial, eventually, head, sendRaw } from './wire.js';

const KEY = 'the-key-that-is-never-logged';
const key = { 'x-api-key': KEY };
const api = useServer(() => ({ API_KEYS: `${KEY}:write` }));

const lines = () =>
  api.output.stdout
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
const lineOf = (id) => eventually(() => lines().find(({ requestId }) => requestId === id));
const failuresOf = (id) => lines().filter(({ msg }) => msg.startsWith(`Request ${id} `));
const idOf = ({ headers }) => headers['x-request-id'];

describe('the log', () => {
  test('starts with one line, which gives the docs and the store', () => {
    expect(lines()).toMatchObject([
      { level: 'info', msg: expect.stringMatching(/\/docs.*memory/) },
    ]);
  });

  test('has one line for each request, with its id', async () => {
    const before = lines().length;
    const requests = [
      ['POST', '/api/books', key, 400],
      ['GET', '/api/books', key, 200],
      ['GET', '/api/books', {}, 401],
      ['GET', '/nothing', key, 404],
      ['GET', '/api/books/%', key, 400],
    ];
    for (const [method, path, headers, status] of requests) {
      const line = await lineOf(idOf(await api.request(method, path, undefined, headers)));
      expect(line).toMatchObject({ level: 'info', method, path, status, ms: expect.any(Number) });
      expect(line.time).toMatch(/^\d{4}-.*Z$/);
    }
    expect(lines()).toHaveLength(before + requests.length);
  });

  test("keeps a proxy's request id only if it is harmless", async () => {
    const echo = async (id) => idOf(await api.get('/health/live', { 'x-request-id': id }));
    expect(await echo('trace-1:a')).toBe('trace-1:a');
    for (const id of ['a" "level":"fatal', 'a'.repeat(129)]) {
      expect(await echo(id)).toMatch(/^[\da-f]+-\d+$/);
    }
  });

  test('holds no key, query or body', async () => {
    await api.get(`/api/books?q=private&key=${KEY}`, { authorization: `Bearer ${KEY}` });
    await api.get('/api/books', { 'x-api-key': 'private-but-wrong' });
    await lineOf(idOf(await api.post('/api/books', { title: 'private' }, key)));
    expect(api.output.stdout + api.output.stderr).not.toMatch(new RegExp(`private|${KEY}`));
  });

  test('cannot be forged through a path', async () => {
    const path = '/a%0A%s%d"}{"level":"fatal"\\';
    const answer = await sendRaw(api.url, head('GET', path, key));
    expect(await lineOf(idOf(answer))).toMatchObject({ level: 'info', path });
  });

  test('gives the cause of a 500 and of a 503, under the request id', async () => {
    const bug = idOf(await api.post('/api/notes', { text: 'bug' }, key));
    const busy = idOf(await api.post('/api/notes', { text: 'busy' }, key));
    await lineOf(busy);
    expect(failuresOf(bug)).toMatchObject([
      { level: 'error', stack: expect.stringMatching(/hunter2.*own-app/s) },
    ]);
    expect(failuresOf(busy)).toMatchObject([
      { level: 'warn', msg: expect.stringContaining('hunter2') },
    ]);
  });

  test('gives the cause of a list that failed half way', async () => {
    const notes = [...times(600, () => ({ text: 'fine' })), { text: 'unreadable' }];
    await api.post('/api/notes/import', notes, key);
    await expect(api.get('/api/notes', { ...key, 'x-request-id': 'cut' })).rejects.toThrow();
    await lineOf('cut');
    expect(failuresOf('cut')).toMatchObject([
      { level: 'error', stack: expect.stringContaining('hunter2') },
    ]);
  });

  test('does not take a client that leaves for a failure', async () => {
    const { socket } = dial(api.url);
    const body = {
      'content-type': 'application/json',
      'content-length': 9,
      expect: '100-continue',
    };
    socket.write(head('POST', '/api/books', { ...key, ...body, 'x-request-id': 'left' }));
    socket.once('data', () => socket.resetAndDestroy());
    expect(await lineOf('left')).toMatchObject({ status: 499 });
    expect(failuresOf('left')).toEqual([]);
  });

  test('is text on a terminal, with a stack that can be read', async () => {
    const NODE_OPTIONS = '--import=data:text/javascript,process.stdout.isTTY=true';
    const server = await serve({ NODE_OPTIONS }, OWN_APP);
    await sendRaw(server.url, head('GET', '/a\x9b2J\x85'));
    await server.post('/api/notes', { text: 'bug' }, { 'x-request-id': 'mine' });
    const text = stripVTControlCharacters((await server.stop()).stdout);
    expect(text).toMatch(/^\[[\d:.]+\] INFO: POST \/api\/notes 500 [\d.]+ ms.*mine/m);
    expect(text).toMatch(/TypeError: SELECT.*\n\s+at .*own-app/);
    expect(server.output.stdout).not.toMatch(/[\x80-\x9f]/);
  });
});

describe('/metrics', () => {
  test('counts requests by route pattern, so that no client can add a series', async () => {
    for (const path of ['/api/tasks/71', '/API/Tasks/72/', '/stray-73']) await api.get(path, key);
    const { text, headers } = await api.get('/metrics', key);
    expect(headers['content-type']).toMatch(/^text\/plain; version=0\.0\.4/);
    expect(text).toContain(
      'http_request_duration_seconds_count{method="GET",route="/api/tasks/:id",status="404"} 2\n',
    );
    expect(text).toContain('route="unmatched"');
    expect(text).toContain('process_resident_memory_bytes');
    expect(text).not.toMatch(/stray|tasks\/7/i);
  });
});
