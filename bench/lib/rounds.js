import { setTimeout as sleep } from 'node:timers/promises';
import { count } from './labels.js';
import { applyLoad } from './load.js';
import { cpuTicks } from './processes.js';
import { median } from './stats.js';
import { WORKLOADS } from './workloads.js';

const QUIET_MS = 50;
const MOST_WAITS = 100;

/** On one core a new process needs about five seconds of load to reach its steady rate. */
export const COLD_WARMUPS = 3;
const warmed = new WeakSet();

export function roundTiming(options, defaultSeconds) {
  const seconds = options.seconds ?? defaultSeconds;
  return { rounds: options.rounds, seconds, warmup: options.warmup ?? seconds };
}

/** The servers share a core, and a slow one still has requests queued when wrk leaves. */
async function waitUntilIdle(servers) {
  const ticks = () => servers.reduce((sum, { pid }) => sum + cpuTicks(pid), 0);
  for (let waits = 0; waits < MOST_WAITS; waits++) {
    const before = ticks();
    await sleep(QUIET_MS);
    if (ticks() === before) return;
  }
}

/** Measures the servers in turn, round after round. Gives a map from server to its figures. */
export async function measureInTurn(servers, workload, { rounds, seconds, warmup }) {
  const entries = [];
  for (const server of servers) {
    entries.push({ server, args: await WORKLOADS[workload](server), rounds: [] });
  }

  async function run({ server, args }, duration) {
    await waitUntilIdle(servers);
    const round = await applyLoad(server, args, duration);
    if (workload === 'create' && server.removeCreated) {
      await waitUntilIdle(servers);
      await server.removeCreated();
    }
    return round;
  }

  for (const entry of warmup > 0 ? entries : []) {
    await run(entry, warmed.has(entry.server) ? warmup : warmup * COLD_WARMUPS);
    warmed.add(entry.server);
  }
  for (let round = 0; round < rounds; round++) {
    // Alternate the order, so that a steady drift favours nobody.
    for (const entry of round % 2 === 0 ? entries : entries.toReversed()) {
      entry.rounds.push(await run(entry, seconds));
    }
  }
  return new Map(
    entries.map(({ server, rounds }) => [server, summarize(server, workload, rounds)]),
  );
}

function summarize({ name, size }, workload, rounds) {
  const rates = rounds.map(({ rate }) => rate);
  if (rates.includes(0)) throw new Error(`${name} answered no ${workload} in a whole round.`);
  console.error(`  ${workload}: ${name} (${count(size)}): ${rates.map(count).join('  ')}`);
  return { rate: median(rates), p99: median(rounds.map(({ p99 }) => p99)), rounds };
}
