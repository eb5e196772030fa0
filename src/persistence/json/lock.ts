import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { open, realpath, rm } from 'node:fs/promises';
import { connect, createServer, type Server } from 'node:net';
import { codeOf } from '../../shared/domain/errors.js';

export type Unlock = () => Promise<void>;

class InUseError extends Error {
  constructor() {
    super('another process is using this folder');
  }
}

/**
 * Claims a folder by listening on a local socket named after it. The system frees that when the
 * process ends, however it ends, so there is no stale lock and no process id to be reused.
 */
export async function lockFolder(folder: string, bookkeeping: string): Promise<Unlock> {
  const digest = createHash('sha256').update(await realpath(folder));
  const name = `anystore-${digest.digest('hex').slice(0, 32)}`;
  if (process.platform === 'win32') return unlocker(await claim(`\\\\.\\pipe\\${name}`));
  if (process.platform !== 'linux') return unlocker(await claimFile(`/tmp/${name}.sock`));

  const unlockName = unlocker(await claim(`\0${name}`));
  try {
    const unlockFile = await lockAcrossContainers(bookkeeping);
    return () => unlockFile().finally(unlockName);
  } catch (error) {
    // A folder that is read-only, or cannot hold a socket, has the name alone to guard it.
    if (!(error instanceof InUseError)) return unlockName;
    await unlockName();
    throw error;
  }
}

/** Containers that share a volume do not share socket names, but do see its socket files. */
async function lockAcrossContainers(bookkeeping: string): Promise<Unlock> {
  // A socket's path is limited to about 100 bytes, and this way to the folder is short.
  const folder = await open(bookkeeping);
  try {
    const unlock = unlocker(await claimFile(`/proc/self/fd/${folder.fd}/lock`));
    return () => unlock().finally(() => folder.close());
  } catch (error) {
    await folder.close();
    throw error;
  }
}

/** A socket file outlives a killed process, but no longer answers. */
async function claimFile(path: string): Promise<Server> {
  if (!(await answers(path))) await rm(path, { force: true });
  return claim(path);
}

async function claim(path: string): Promise<Server> {
  const server = createServer((socket) => socket.destroy()).unref();
  try {
    await once(server.listen({ path, exclusive: true }), 'listening');
    return server;
  } catch (error) {
    throw codeOf(error) === 'EADDRINUSE' ? new InUseError() : error;
  }
}

function unlocker(server: Server): Unlock {
  return () => new Promise((resolve) => server.close(() => resolve()));
}

async function answers(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, 'connect');
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}
