import { setTimeout as sleep } from 'node:timers/promises';
import { serve } from '../support/program.js';
import { sql } from '../support/stores.js';
import { lackOf, startDatabase } from './database-server.js';
import { expectUnavailable, Load } from './load.js';
import { describeUnless, until } from './support.js';

const BUSY_CONNECTIONS = {
  postgres: `SELECT 1 FROM pg_stat_activity WHERE application_name = 'anystore' AND state <> 'idle'`,
  mariadb: `SELECT 1 FROM information_schema.processlist
            WHERE user = 'root' AND command <> 'Sleep' AND id <> CONNECTION_ID()`,
};

for (const kind of ['postgres', 'mariadb']) {
  describeUnless(lackOf(kind), `an outage of ${kind}`, () => {
    const load = new Load();
    let database;
    let server;
    const status = async (path) => (await server.get(path)).status;

    async function expectOutage() {
      const [live, ...answers] = await Promise.all([
        server.get('/health/live'),
        server.get('/health/ready'),
        server.get('/api/books/1'),
        server.get('/api/books'),
        server.get('/api/books/export'),
      ]);
      // Only now, since a write that meets the first moment of an outage is in doubt, as the load's are.
      const writes = await Promise.all([
        server.post('/api/users', { name: 'Refused', email: 'refused@example.com' }),
        server.delete('/api/tasks/1'),
      ]);
      await load.stop();
      expect(live.status).toBe(200);
      expectUnavailable([...answers, ...writes, ...load.refusals]);
    }

    /** A commit that was cut off may still be running. */
    async function recovery() {
      await until(async () => (await status('/health/ready')) === 200);
      await until(async () => (await sql(database.url, BUSY_CONNECTIONS[kind])).length === 0);
    }

    async function expectRecovery() {
      await recovery();
      await load.verify(server);
      expect((await server.get('/api/users')).body).toEqual([]);
      load.start(server);
      await load.acknowledges(10);
      await load.stop();
      await load.verify(server);
    }

    beforeAll(async () => {
      database = await startDatabase(kind);
      server = await serve({ STORAGE: `${database.url}?query_timeout=3&connect_timeout=2` });
    }, 120_000);

    test.each(['shutdown', 'crash'])('a %s under load gives 503 until it is back', async (how) => {
      load.start(server);
      await load.acknowledges(10);
      await database.stop(how);
      await expectOutage();

      await database.start();
      await expectRecovery();
    });

    test('a freeze under load gives 503 until it thaws', async () => {
      load.start(server);
      await load.acknowledges(10);
      database.freeze();
      await expectOutage();

      database.thaw();
      await expectRecovery();
    });

    test('a write that a frozen server has received and not run is never stored', async () => {
      expect(await status('/health/ready')).toBe(200);
      database.freeze();
      await sleep(200);
      const answer = await server.post('/api/users', { name: 'Late', email: 'late@example.com' });
      database.thaw();

      expectUnavailable([answer]);
      expect(answer.body.detail).not.toMatch(/may have been stored/);
      await recovery();
      expect((await server.get('/api/users')).body).toEqual([]);
    });

    test('SIGTERM does not wait for a frozen server', async () => {
      expect(await status('/health/ready')).toBe(200);
      database.freeze();
      expect(await server.stop()).toMatchObject({ code: 0 });
    });
  });
}
