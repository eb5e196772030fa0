import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { defer, scratchFolder } from './stores.js';

export const ROOT = join(__dirname, '..', '..');
const MAIN = join(ROOT, 'dist', 'src', 'main.js');

/** Starts the built program in an empty folder, with none of this shell's settings. */
export function launch(args, env = {}, { cwd = scratchFolder(), main = MAIN } = {}) {
  const child = spawn(process.execPath, [main, ...args], {
    cwd,
    env: { PATH: process.env.PATH, ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) {
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  }
  const exited = once(child, 'close').then(([code]) => ({ code, ...output }));
  const stop = (signal = 'SIGTERM') => (child.kill(signal), exited);
  defer(() => stop('SIGKILL'));
  return { child, output, exited, stop };
}

/** Runs a command to its end, and gives `{ code, stdout, stderr }`. */
export function run(args, env = {}, options = {}) {
  return launch(args, env, options).exited;
}

/** Serves on a free port. */
export async function serve(env = {}, args = [], options = {}) {
  const program = launch(['serve', ...args], { STORAGE: 'memory', PORT: '0', ...env }, options);
  const url = await new Promise((resolve, reject) => {
    const look = () => {
      const found = /(http:\/\/\S+)\/docs/.exec(program.output.stdout);
      if (!found) return;
      program.child.stdout.off('data', look);
      resolve(found[1]);
    };
    program.child.stdout.on('data', look);
    program.exited.then(({ stderr }) => reject(new Error(`The server did not start: ${stderr}`)));
  });
  return { ...program, url, ...clientOf(url) };
}

/** An object is sent as JSON; text and bytes go as they are. A JSON answer is parsed into `body`. */
export function clientOf(url) {
  const request = async (method, path, body = undefined, headers = {}) => {
    const isRaw = body === undefined || typeof body === 'string' || Buffer.isBuffer(body);
    const response = await fetch(url + path, {
      method,
      redirect: 'manual',
      body: isRaw ? body : JSON.stringify(body),
      headers: { ...(body !== undefined && { 'content-type': 'application/json' }), ...headers },
    });
    const text = await response.text();
    const isJson = text !== '' && /[/+]json/.test(response.headers.get('content-type') ?? '');
    return {
      status: response.status,
      headers: Object.fromEntries(response.headers),
      text,
      body: isJson ? JSON.parse(text) : undefined,
    };
  };
  return {
    request,
    get: (path, headers = {}) => request('GET', path, undefined, headers),
    post: (path, body, headers = {}) => request('POST', path, body, headers),
    put: (path, body, headers = {}) => request('PUT', path, body, headers),
    patch: (path, body, headers = {}) => request('PATCH', path, body, headers),
    delete: (path, headers = {}) => request('DELETE', path, undefined, headers),
  };
}
