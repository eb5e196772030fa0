import { readFile } from 'node:fs/promises';
import { importOverHttp, seedStorage, serve } from '../lib/anystore.js';
import { count } from '../lib/labels.js';
import { idOf, writeCsv } from '../lib/products.js';
import { request } from '../lib/server.js';
import { percentile } from '../lib/stats.js';

const WARMUP_READS = 1000;

/** One client reads without a pause, so its longest wait is the server's longest stall. */
async function readWhile(server, goOn) {
  const waits = [];
  do {
    const started = performance.now();
    await request(server, `${server.collection}/${idOf(waits.length % server.size)}`);
    waits.push(performance.now() - started);
  } while (goOn(waits.length));
  return waits;
}

export async function readsDuringImport({ options, small }) {
  const server = await serve(options, await seedStorage(options, 'sqlite', Math.round(small / 10)));
  const csv = await readFile(await writeCsv(small, server.size));
  await readWhile(server, (reads) => reads < WARMUP_READS);

  let importing = true;
  const started = performance.now();
  const [{ created }, waits] = await Promise.all([
    importOverHttp(server, csv).finally(() => (importing = false)),
    readWhile(server, () => importing),
  ]);
  const seconds = (performance.now() - started) / 1000;
  if (created !== small) throw new Error(`${small} rows were sent, but ${created} created.`);
  await server.stop();

  return [
    { name: `Import of ${count(small)} rows over HTTP`, value: seconds, unit: 's' },
    { name: 'Reads answered meanwhile, to one client', value: waits.length },
    { name: 'Their median wait', value: percentile(waits, 0.5), unit: 'ms' },
    { name: 'Their p99 wait', value: percentile(waits, 0.99), unit: 'ms' },
    { name: 'Their longest wait', value: percentile(waits, 1), unit: 'ms' },
  ];
}
