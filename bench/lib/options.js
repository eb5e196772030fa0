import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { COMPARISONS } from '../targets.js';
import { BENCH_DIR } from './paths.js';

export const HELP = `Usage: node bench/run.js [options]

Needs Linux, two cores, wrk and taskset. Lists are comma-separated; the default is everything.

What to run
  --suite LIST      peers, growth, bulk
  --store LIST      memory, json, sqlite, postgres, mysql (peers and growth)
  --peer LIST       platformatic-sqlite, feathers-sqlite, nest, platformatic-postgres,
                    json-server, feathers-memory, fastify; implies --suite peers
  --workload LIST   get, page, cursor (growth only), create
  --step LIST       baseline, scale, reads, copy; implies --suite bulk
  --copy-to LIST    sqlite, postgres, mysql (default postgres)

How long
  --rounds N        default 3
  --seconds N       of each round (default 2 for peers, 1 for growth)
  --warmup N        seconds for each server and workload (default: one round);
                    a server's first workload gets three times that
  --shrink N        divide every table size by N, up to 10, for a quick trial

Other
  --main FILE       the build to measure (default $ANYSTORE_MAIN, or dist/src/main.js)
  --peer-sync MODE  full (default) or normal: SQLite's setting for Feathers and stock Nest
  --profile         write a CPU profile of each anystore process to bench/results/profiles
  --chart FILE      draw the ratios against their targets as SVG
  --report FILE     measure nothing; print, and chart, a saved results file

TEST_POSTGRES_URL and TEST_MYSQL_URL name the database servers. The benchmark creates
databases of its own on them, and drops them afterwards.`;

const TEXT = { type: 'string' };
const FLAGS = {
  suite: TEXT,
  store: TEXT,
  peer: TEXT,
  workload: TEXT,
  step: TEXT,
  'copy-to': { ...TEXT, default: 'postgres' },
  rounds: { ...TEXT, default: '3' },
  seconds: TEXT,
  warmup: TEXT,
  shrink: { ...TEXT, default: '1' },
  main: TEXT,
  'peer-sync': { ...TEXT, default: 'full' },
  profile: { type: 'boolean' },
  chart: TEXT,
  report: TEXT,
  help: { type: 'boolean', short: 'h' },
};

function choices(values, flag, valid) {
  const chosen = values[flag]?.split(',') ?? valid;
  const unknown = chosen.find((choice) => !valid.includes(choice));
  if (unknown !== undefined) {
    throw new Error(`--${flag} has no "${unknown}". Choose from: ${valid.join(', ')}.`);
  }
  return valid.filter((choice) => chosen.includes(choice));
}

function whole(values, flag, min, max) {
  if (values[flag] === undefined) return undefined;
  const number = Number(values[flag]);
  if (Number.isInteger(number) && number >= min && number <= max) return number;
  throw new Error(`--${flag} must be a whole number from ${min} to ${max}.`);
}

export function readOptions() {
  const { values } = parseArgs({ options: FLAGS });
  const implied = [values.peer && 'peers', values.step && 'bulk'].filter(Boolean);
  if (implied.length > 0) values.suite ??= implied.join(',');
  const peers = COMPARISONS.map(({ peer }) => peer);
  return {
    suites: choices(values, 'suite', ['peers', 'growth', 'bulk']),
    stores: choices(values, 'store', ['memory', 'json', 'sqlite', 'postgres', 'mysql']),
    peers: choices(values, 'peer', peers),
    // Create is last so that every read is measured on the seeded records alone.
    workloads: choices(values, 'workload', ['get', 'page', 'cursor', 'create']),
    steps: choices(values, 'step', ['baseline', 'scale', 'reads', 'copy']),
    copyTo: choices(values, 'copy-to', ['sqlite', 'postgres', 'mysql']),
    peerSync: choices(values, 'peer-sync', ['full', 'normal'])[0],
    rounds: whole(values, 'rounds', 1, 99),
    seconds: whole(values, 'seconds', 1, 300),
    warmup: whole(values, 'warmup', 0, 300),
    shrink: whole(values, 'shrink', 1, 10),
    main: resolve(
      values.main ?? process.env.ANYSTORE_MAIN ?? join(BENCH_DIR, '../dist/src/main.js'),
    ),
    profile: values.profile,
    chart: values.chart,
    report: values.report,
    help: values.help,
  };
}
