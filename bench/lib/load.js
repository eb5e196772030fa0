import { join } from 'node:path';
import { cores } from './cores.js';
import { BENCH_DIR } from './paths.js';
import { runToEnd } from './processes.js';

export const CONNECTIONS = 32;

let runs = 0;

/** One run of wrk: requests a second, and p99 latency in milliseconds. */
export async function applyLoad(server, scriptArgs, seconds) {
  const script = join(BENCH_DIR, 'lib/load.lua');
  const flags = ['-t1', `-c${CONNECTIONS}`, `-d${seconds}s`, '--timeout=30s', `--script=${script}`];
  const command = ['wrk', ...flags, server.url, '--', String(++runs), ...scriptArgs];
  const { output } = await runToEnd(command, { cpus: cores.load });
  const { requests, microseconds, p99, refused, broken } = JSON.parse(output.split('\n').at(-1));
  if (refused > 0 || broken > 0) {
    const faults = `${refused} answers other than 2xx and ${broken} socket errors`;
    throw new Error(`${server.name} gave ${faults}\n${output}\n${server.output()}`);
  }
  return { rate: requests / (microseconds / 1e6), p99: p99 / 1000 };
}
