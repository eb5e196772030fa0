import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { Employee } from '../../src/employees/employee.entity.js';
import { Product } from '../../src/index.js';
import { copyStore } from '../../src/persistence/copy.js';
import { openStore } from '../support/open-store.js';
import { run } from '../support/program.js';
import { DURABLE_STORES, newStorage, SERVERS, sql, SQL_STORES } from '../support/stores.js';
import { contentsOf, withRepositories } from './contents.js';

const ZONES = ['America/Los_Angeles', 'Pacific/Kiritimati', 'Asia/Kathmandu', 'Pacific/Pago_Pago'];
const DELETED_ID = 10 ** 15;
const EMPLOYEE = { firstName: 'A', lastName: 'Same' };

const copy = (from, to, env = {}) => run(['copy', '--from', from, '--to', to], env);
const countOf = (contents) => Object.values(contents).flat().length;

async function filled(kind, tasks = 1) {
  const storage = await newStorage(kind);
  await withRepositories(storage, (all) =>
    all.products.transaction(async () => {
      const { id } = await all.products.add({ name: 'Coke', price: 1 });
      await all.products.update(id, { price: 19.99 });
      await all.products.add({ name: 'coke', price: 9999999999999.99 });
      await all.users.add({ name: `Æ 😀 "\\%\r\n'`, email: 'Müller@example.com' });
      for (const birthday of ['1000-01-01', '2000-01-01', '9999-12-31', null]) {
        await all.contacts.add({
          ...EMPLOYEE,
          email: 'a@example.com',
          website: 'example.com',
          birthday,
        });
      }
      await all.books.remove((await all.books.add({ id: DELETED_ID, title: 'Gone' })).id);
      for (let n = 0; n < tasks; n++) {
        await all.tasks.add({ description: `Task ${n}`, priority: -n, completed: n % 2 === 0 });
      }
      await all.employees.add(EMPLOYEE);
      await all.employees.add(EMPLOYEE);
    }),
  );
  return storage;
}

function expectRefusal({ code, stdout, stderr }, cause) {
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr).toMatch(/^anystore: .*\n$/);
  expect(stderr).toMatch(cause);
  expect(stderr).not.toContain('hunter2');
}

test('data copied through every store and time zone is identical, and reuses no id', async () => {
  const chain = [await filled('json', 1001)];
  const original = await contentsOf(chain[0]);

  for (const [index, kind] of [...SQL_STORES, 'json'].entries()) {
    chain.push(await newStorage(kind));
    const result = await copy(chain[index], chain.at(-1), { TZ: ZONES[index] });
    expect(result).toMatchObject({ code: 0, stdout: expect.stringContaining('1001 tasks') });
  }

  for (const storage of chain) {
    expect(JSON.stringify(await contentsOf(storage))).toBe(JSON.stringify(original));
    const book = await withRepositories(storage, ({ books }) => books.add({ title: 'Next' }));
    expect(book.id).toBeGreaterThan(DELETED_ID);
  }
}, 120_000);

test.each(SQL_STORES)(
  'a live %s is copied as of one moment, and takes writes meanwhile',
  async (kind) => {
    const from = await filled(kind);
    const before = await contentsOf(from);
    const to = await newStorage('json');
    const [live, source, target] = [
      await openStore(from),
      await openStore(from),
      await openStore(to),
    ];
    const snapshot = source.engine.snapshot.bind(source.engine);
    // By the time a counter is read, the products have been copied and the employees have not.
    const writingMeanwhile = (view) =>
      Object.assign(Object.create(view), {
        async lastId(layout) {
          await live.repository(Product).add({ name: layout.schema.name, price: 1 });
          await live.repository(Employee).add(EMPLOYEE);
          return view.lastId(layout);
        },
      });
    source.engine.snapshot = (work) => snapshot((view) => work(writingMeanwhile(view)));

    await copyStore(source, target, () => {});
    await target.close();

    expect(await contentsOf(to)).toEqual(before);
    expect(await live.repository(Employee).count()).toBeGreaterThan(2);
  },
);

test.each(DURABLE_STORES)(
  'a copy to %s that fails at its end leaves no record there',
  async (kind) => {
    const [from, to] = [await filled('sqlite'), await newStorage(kind)];
    const before = await contentsOf(from);
    const [source, target] = [await openStore(from), await openStore(to)];

    const copying = copyStore(source, target, (done, total) => {
      if (done === total) throw new Error('Interrupted');
    });

    await expect(copying).rejects.toThrow('Interrupted');
    await target.close();
    expect(countOf(await contentsOf(to))).toBe(0);
    expect(await contentsOf(from)).toEqual(before);
  },
);

test('a target that alters a value is found out by the comparison', async () => {
  const to = await newStorage('sqlite');
  await contentsOf(to);
  await sql(
    to,
    `CREATE TRIGGER t AFTER INSERT ON employees BEGIN UPDATE employees SET department = 'x'; END`,
  );

  expectRefusal(await copy(await filled('json'), to), /employees differs from the source/);

  expect(countOf(await contentsOf(to))).toBe(0);
});

test('a target that holds records is refused, and keeps them', async () => {
  const to = await newStorage('sqlite');
  await withRepositories(to, ({ employees }) => employees.add(EMPLOYEE));

  expectRefusal(await copy(await filled('json'), to), /already holds employees/);

  expect(countOf(await contentsOf(to))).toBe(1);
});

test.each([
  ['of a newer format', 'UPDATE anystore_format SET version = 2', /format 2/],
  [
    'with a migration pending',
    `DELETE FROM anystore_migrations WHERE name LIKE '%Tasks%'`,
    /behind/,
  ],
])('a source %s is refused before the target is made', async (_, statement, cause) => {
  const [from, to] = [await filled('sqlite'), await newStorage('json')];
  await sql(from, statement);

  expectRefusal(await copy(from, to), cause);

  expect(existsSync(to.slice('json:'.length))).toBe(false);
});

test.each(['json', 'sqlite'])('a %s source that does not exist is not created', async (kind) => {
  const from = await newStorage(kind);

  expectRefusal(await copy(from, await newStorage('json')), /no such/);

  expect(existsSync(from.slice(kind.length + 1))).toBe(false);
});

test('memory, and one store on both sides, are refused', async () => {
  expectRefusal(await copy('memory', 'json'), /--from cannot be memory/);
  expectRefusal(await copy('typeorm', 'sqlite'), /the same store/);
});

test.each(['postgres', 'mysql'])(
  'an unreachable %s is named, without its password',
  async (kind) => {
    const placeholder = createServer().listen(0, '127.0.0.1');
    await once(placeholder, 'listening');
    const address = `127.0.0.1:${placeholder.address().port}`;
    await once(placeholder.close(), 'close');

    const result = await copy(await filled('json'), `${kind}://shop:hunter2@${address}/shop`);

    expectRefusal(result, `Cannot open ${kind}://shop@${address}/shop: connect ECONNREFUSED`);
  },
);

for (const kind of SERVERS) {
  test(`wrong credentials for ${kind} are named, without the password`, async () => {
    // An unknown user is refused even by a server that trusts every password.
    const credentials = { username: 'anystore_nobody', password: 'hunter2' };
    const from = Object.assign(new URL(await newStorage(kind)), credentials).href;

    expectRefusal(await copy(from, await newStorage('json')), /Cannot open .*: .*anystore_nobody/);
  });
}
