import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import { Server as Listener, type Socket } from 'node:net';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';

/** A request may be on its way over a connection that looks idle. */
const QUIET_MS = 250;
const BACKLOG_MS = 1000;
const DEADLINE_MS = 60_000;

/** Stops a server without failing a request. Make it before the server listens. */
export class GracefulStop {
  private readonly sockets = new Set<Socket>();
  private accepted = 0;

  constructor(private readonly server: Server) {
    server.on('connection', (socket: Socket) => {
      this.accepted++;
      this.sockets.add(socket.once('close', () => this.sockets.delete(socket)));
    });
  }

  /** Takes no more connections, and resolves when those that are open have had their answers. */
  async drain(): Promise<void> {
    const { server } = this;
    await this.acceptBacklog();
    // The HTTP server's own close() would drop idle connections at once.
    Listener.prototype.close.call(server);
    server.prependListener('request', (_request: IncomingMessage, response: ServerResponse) => {
      response.setHeader('connection', 'close');
    });
    const deadline = performance.now() + DEADLINE_MS;
    while (this.sockets.size > 0 && performance.now() < deadline) {
      if (await this.staysQuiet()) this.closeIdle();
    }
    server.closeAllConnections();
  }

  /** The system resets connections that wait when the listener closes, and Node takes one a turn. */
  private async acceptBacklog(): Promise<void> {
    const deadline = performance.now() + BACKLOG_MS;
    await nextTurn();
    for (let seen = -1; seen < this.accepted && performance.now() < deadline; await nextTurn()) {
      seen = this.accepted;
    }
  }

  private async staysQuiet(): Promise<boolean> {
    const before = this.traffic();
    await sleep(QUIET_MS);
    // Timers run before sockets are read.
    await nextTurn();
    // Node takes a connection for idle once its answer is ended, though it may not be sent yet.
    const sending = [...this.sockets].some(({ writableLength }) => writableLength > 0);
    return !sending && this.traffic() === before;
  }

  private traffic(): number {
    return [...this.sockets].reduce((sum, s) => sum + s.bytesRead + s.bytesWritten, 0);
  }

  private closeIdle(): void {
    this.server.closeIdleConnections();
    // Browsers open spare connections, which Node would wait for.
    for (const socket of this.sockets) if (socket.bytesRead === 0) socket.destroy();
  }
}
