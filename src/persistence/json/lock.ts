import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { realpath, rm } from 'node:fs/promises';
import { connect, createServer, type Server } from 'node:net';
import { codeOf } from '../../shared/domain/errors.js';

/**
 * Claims a folder by listening on a local socket named after it. The system frees that when the
 * process ends, however it ends, so there is no stale lock and no process id to be reused.
 */
export async function lockFolder(folder: string): Promise<Server> {
  const digest = createHash('sha256').update(await realpath(folder));
  const address = addressOf(`anystore-${digest.digest('hex').slice(0, 32)}`);
  if (address.startsWith('/') && !(await answers(address))) await rm(address, { force: true });

  const server = createServer((socket) => socket.destroy()).unref();
  try {
    await once(server.listen({ path: address, exclusive: true }), 'listening');
    return server;
  } catch (error) {
    if (codeOf(error) !== 'EADDRINUSE') throw error;
    throw new Error('another process is using this folder', { cause: error });
  }
}

function addressOf(name: string): string {
  if (process.platform === 'linux') return `\0${name}`;
  // Other systems have only socket files, which outlive a killed process but no longer answer.
  return process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : `/tmp/${name}.sock`;
}

function answers(address: string): Promise<boolean> {
  const socket = connect(address);
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}
