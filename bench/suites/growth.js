import { removeCreated, seedStorage, serve, serveSeeded } from '../lib/anystore.js';
import { cores } from '../lib/cores.js';
import { describeDatabases } from '../lib/databases.js';
import { peakMegabytes } from '../lib/processes.js';
import { releaseAll } from '../lib/resources.js';
import { measureInTurn, roundTiming } from '../lib/rounds.js';
import { compareRounds, median } from '../lib/stats.js';
import { GROWTH } from '../targets.js';

const ROUND_SECONDS = 1;

const sizesOf = (store) =>
  store === 'sqlite' || store === 'postgres' ? [1e4, 1e5, 1e6] : [1e4, 1e5];

async function medianStartSeconds(options, seeded, cpus) {
  const times = [];
  while (times.length < options.rounds) {
    const server = await serve(options, seeded, cpus);
    times.push(server.startSeconds);
    await server.stop();
  }
  return median(times);
}

async function growStore(store, timing, options) {
  const rows = [];
  const servers = [];
  for (const size of sizesOf(store).map((size) => Math.round(size / options.shrink))) {
    const seeded = await seedStorage(options, store, size);
    const start = store === 'sqlite' && {
      free: await medianStartSeconds(options, seeded, cores.all),
      pinned: await medianStartSeconds(options, seeded, cores.server),
    };
    const server = await serveSeeded(options, seeded);
    // Otherwise a few rounds of creates would turn the small table into a large one.
    servers.push({ ...server, removeCreated: () => removeCreated(server) });
    rows.push({ store, size, start, workloads: {}, ratios: {} });
  }

  for (const workload of options.workloads) {
    const figures = [...(await measureInTurn(servers, workload, timing)).values()];
    rows.forEach((row, index) => {
      row.workloads[workload] = figures[index];
      if (index === 0) return;
      const compared = compareRounds(figures[index].rounds, figures[0].rounds);
      row.ratios[workload] = { ...compared, target: GROWTH.keptRate };
    });
  }
  return rows.map((row, index) => ({ ...row, megabytes: peakMegabytes(servers[index].pid) }));
}

export async function runGrowth(options) {
  const timing = roundTiming(options, ROUND_SECONDS);
  const databases = await describeDatabases(options.stores);
  const rows = [];
  for (const store of options.stores) {
    rows.push(...(await growStore(store, timing, options)));
    await releaseAll();
  }
  return { timing, databases, rows };
}
