import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { serve } from '../support/program.js';
import { DURABLE_STORES, newStorage } from '../support/stores.js';
import { until } from './support.js';

const JSON_BODY = { 'content-type': 'application/json' };

async function connectTo({ url }) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  await once(socket, 'connect');
  return socket;
}

function refusesConnections(server) {
  return connectTo(server).then(
    (socket) => !socket.destroy(),
    () => true,
  );
}

async function textOf(stream) {
  return Buffer.concat(await stream.toArray()).toString();
}

/** Posts over one connection until the server closes it. Any failure rejects. */
async function postUntilClosed({ url }, created) {
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  for (let open = true; open;) {
    const sent = request(`${url}/api/books`, { method: 'POST', headers: JSON_BODY, agent });
    const [response] = await once(sent.end('{"title":"Emma"}'), 'response');
    expect(response.statusCode).toBe(201);
    created.push(JSON.parse(await textOf(response)));
    open = response.headers.connection !== 'close';
  }
}

test.each(DURABLE_STORES)('SIGTERM under load on %s fails no request', async (kind) => {
  const env = { STORAGE: await newStorage(kind) };
  const server = await serve(env);
  const clients = Array.from({ length: 16 }, () => []);
  const posting = Promise.all(clients.map((own) => postUntilClosed(server, own)));
  await until(() => clients.every((own) => own.length >= 5));

  const [result] = await Promise.all([server.stop(), posting]);

  expect(result).toMatchObject({ code: 0, stderr: '' });
  expect(result.stdout).toContain('anystore has stopped');
  const created = clients.flat();
  const { body } = await (await serve(env)).get('/api/books');
  expect(body).toEqual(created.toSorted((a, b) => a.id - b.id));
});

describe('a stop', () => {
  const head = (method, path, length = 0) =>
    `${method} ${path} HTTP/1.1\r\nhost: localhost\r\ncontent-type: application/json\r\n` +
    `content-length: ${length}\r\n\r\n`;

  test('waits for a slow upload and a slow reader, but not for idle connections', async () => {
    const server = await serve();
    const body = JSON.stringify({ description: '€'.repeat(2000) });
    const file = `[${Array(1000).fill(body).join()}]`;
    expect((await server.post('/api/tasks/import', file)).status).toBe(200);
    const [uploader, reader, unused] = await Promise.all([1, 2, 3].map(() => connectTo(server)));
    uploader.write(head('POST', '/api/books', 16) + '{"title":');
    // Six megabytes are more than the system buffers for a reader that does not read.
    reader.write(head('GET', '/api/tasks?limit=1000'));
    await once(reader, 'readable');

    server.child.kill('SIGTERM');
    await until(() => refusesConnections(server));
    server.child.kill('SIGINT');
    await sleep(1000);
    uploader.write('"Emma"}');

    const [uploaded, read, nothing] = await Promise.all([uploader, reader, unused].map(textOf));
    expect(uploaded).toMatch(/^HTTP\/1.1 201/);
    expect(JSON.parse(read.split('\r\n\r\n')[1])).toHaveLength(1000);
    expect(nothing).toBe('');
    expect(await server.exited).toMatchObject({ code: 0 });
  });

  test('answers connections that were waiting to be accepted', async () => {
    const server = await serve();
    server.child.kill('SIGSTOP');
    const sockets = await Promise.all(Array.from({ length: 20 }, () => connectTo(server)));
    for (const socket of sockets) socket.write(head('GET', '/api/books'));
    server.child.kill('SIGTERM');
    server.child.kill('SIGCONT');

    const answers = await Promise.all(sockets.map(textOf));
    expect(answers).toEqual(Array(20).fill(expect.stringMatching(/^HTTP\/1.1 200/)));
    expect(await server.exited).toMatchObject({ code: 0 });
  });
});
