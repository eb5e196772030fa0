import { statSync, watch } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { serve } from '../support/program.js';
import { newStorage } from '../support/stores.js';
import { Load } from './load.js';
import { seeded } from './support.js';

/** The long form is TEST_KILLS=200. */
const KILLS = Number(process.env.TEST_KILLS ?? 4);
const SEED = Number(process.env.TEST_SEED ?? 1);
/** A new store now and then keeps the long form's checks quick. */
const KILLS_PER_STORE = 20;

async function killAtRandom(server, load, random) {
  await load.acknowledges(1);
  await sleep(random() * 400);
  await server.stop('SIGKILL');
}

/** A merge begins with a draft and ends by replacing the journal. Gives true if it was cut short. */
async function killInMerge(server, storage, random) {
  const folder = join(storage.slice('json:'.length), '.anystore');
  const journal = () => statSync(join(folder, 'journal')).ino;
  const before = journal();
  let steps = Math.floor(random() * 40);
  let merging = false;
  const watcher = watch(folder, (_event, name) => {
    merging ||= name.endsWith('.draft');
    if (merging && name !== 'journal' && steps-- <= 0) server.child.kill('SIGKILL');
  });
  await server.exited;
  watcher.close();
  return merging && journal() === before;
}

describe.each(['json', 'sqlite'])('kill -9 on %s', (kind) => {
  test(
    'keeps every acknowledged batch, and no part of any other',
    async () => {
      const random = seeded(SEED);
      const totals = { kills: 0, inMerge: 0, acknowledged: 0, unanswered: 0 };
      const mergeIsMissed = () => kind === 'json' && totals.inMerge === 0;
      const goesOn = () => totals.kills < KILLS || mergeIsMissed();

      while (goesOn()) {
        const env = { STORAGE: await newStorage(kind) };
        const load = new Load();
        let server = await serve(env);
        do {
          load.start(server);
          if (kind === 'json' && totals.kills % 2 === 1) {
            totals.inMerge += Number(await killInMerge(server, env.STORAGE, random));
          } else {
            await killAtRandom(server, load, random);
          }
          await load.stop();
          server = await serve(env);
          await load.verify(server);
        } while (++totals.kills % KILLS_PER_STORE !== 0 && goesOn());
        expect(load.refusals).toEqual([]);
        expect(await server.stop()).toMatchObject({ code: 0 });
        totals.acknowledged += load.acknowledged;
        totals.unanswered += load.inDoubt;
      }
      if (process.env.TEST_KILLS) process.stderr.write(`${kind}: ${JSON.stringify(totals)}\n`);
    },
    KILLS * 60_000,
  );

  test('keeps each of 50 POSTs at once that got a 201', async () => {
    const env = { STORAGE: await newStorage(kind) };
    const server = await serve(env);
    const created = [];
    await Promise.allSettled(
      Array.from({ length: 50 }, async (_, index) => {
        const { status, body } = await server.post('/api/books', { title: `Volume ${index}` });
        if (status === 201 && created.push(body) === 25) server.child.kill('SIGKILL');
      }),
    );
    expect(created.length).toBeGreaterThanOrEqual(25);
    await server.exited;

    const { body } = await (await serve(env)).get('/api/books');
    expect(body).toEqual(expect.arrayContaining(created));
  });
});
