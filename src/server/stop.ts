import { once } from 'node:events';
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import { Server as Listener } from 'node:net';

/** A request may be on its way over a connection that looks idle. */
const IDLE_GRACE_MS = 250;
const DEADLINE_MS = 60_000;

/** Takes no more connections, and resolves when those that are open have had their answers. */
export async function drain(server: Server): Promise<void> {
  const closed = once(server, 'close');
  server.prependListener('request', (_request: IncomingMessage, response: ServerResponse) => {
    response.setHeader('connection', 'close');
  });
  // The HTTP server's own close() would drop idle connections at once.
  Listener.prototype.close.call(server);
  const sweep = setInterval(() => server.closeIdleConnections(), IDLE_GRACE_MS);
  const deadline = setTimeout(() => server.closeAllConnections(), DEADLINE_MS);
  await closed;
  clearInterval(sweep);
  clearTimeout(deadline);
}
