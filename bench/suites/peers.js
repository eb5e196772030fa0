import { seedStorage, serveSeeded } from '../lib/anystore.js';
import { describeDatabases } from '../lib/databases.js';
import { peakMegabytes } from '../lib/processes.js';
import { releaseAll } from '../lib/resources.js';
import { measureInTurn, roundTiming } from '../lib/rounds.js';
import { compareRounds } from '../lib/stats.js';
import { startPeer } from '../peers/index.js';
import { COMPARISONS } from '../targets.js';

const SIZE = 10_000;
const ROUND_SECONDS = 2;

const OUR_SYNCS = {
  memory: 'Stores nothing',
  json: 'Yes',
  sqlite: 'Yes',
  postgres: 'As the database server is set',
};

async function compareOnStore(store, comparisons, { size, timing }, options) {
  const ours = await serveSeeded(options, await seedStorage(options, store, size));
  const rivals = [];
  for (const { peer, targets } of comparisons) {
    rivals.push({ server: await startPeer(peer, size, options), targets, ratios: {} });
  }

  const figures = {};
  for (const workload of options.workloads) {
    const racing = rivals.filter(({ targets }) => workload in targets);
    if (racing.length === 0) continue;
    const servers = [ours, ...racing.map(({ server }) => server)];
    const measured = await measureInTurn(servers, workload, timing);
    for (const [{ name }, result] of measured) (figures[name] ??= {})[workload] = result;
    for (const { server, targets, ratios } of racing) {
      const compared = compareRounds(measured.get(ours).rounds, measured.get(server).rounds);
      ratios[workload] = { ...compared, target: targets[workload] };
    }
  }

  return {
    comparisons: rivals.map(({ server, ratios }) => ({ store, peer: server.name, ratios })),
    servers: [ours, ...rivals.map(({ server }) => server)].map(({ name, pid, syncs }) => ({
      name,
      syncs: syncs ?? OUR_SYNCS[store],
      megabytes: peakMegabytes(pid),
      workloads: figures[name],
    })),
  };
}

export async function runPeers(options) {
  const chosen = COMPARISONS.filter(
    ({ store, peer, targets }) =>
      options.stores.includes(store) &&
      options.peers.includes(peer) &&
      options.workloads.some((workload) => workload in targets),
  );
  if (chosen.length === 0) return undefined;
  const stores = [...new Set(chosen.map(({ store }) => store))];
  const result = {
    size: Math.round(SIZE / options.shrink),
    timing: roundTiming(options, ROUND_SECONDS),
    databases: await describeDatabases(stores),
    comparisons: [],
    servers: [],
  };
  for (const store of stores) {
    const onStore = chosen.filter((comparison) => comparison.store === store);
    const { comparisons, servers } = await compareOnStore(store, onStore, result, options);
    result.comparisons.push(...comparisons);
    result.servers.push(...servers);
    await releaseAll();
  }
  return result;
}
