import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  addField,
  BooleanField,
  changeField,
  DateField,
  DecimalField,
  dropField,
  DuplicateError,
  IntegerField,
  renameField,
  TextField,
} from '../../src/index.js';
import { DURABLE_STORES, newStorage, sql } from '../support/stores.js';
import { featuresWith, ordersTable, withRelease } from './release.js';

const code = TextField({ max: 5, unique: true, indexed: true });
const total = IntegerField({ indexed: true });
const FIRST = ordersTable({
  code: { type: 'text', unique: true, indexed: true },
  total: { type: 'integer', indexed: true },
});

describe.each(DURABLE_STORES)('on %s', (kind) => {
  let storage, stored;

  /** Opens a later release, whose history starts with the first. */
  const release = (fields, steps, work = undefined) =>
    withRelease(storage, featuresWith(fields, FIRST, ...steps), work);

  beforeEach(async () => {
    storage = await newStorage(kind);
    stored = await release({ code, total }, [], async (orders) => {
      await orders.add({ code: 'É😀', total: -7 });
      await orders.update((await orders.add({ code: 'é😀', total: 1 })).id, { total: 2 ** 31 - 1 });
      await orders.remove((await orders.add({ id: 50, code: 'gone', total: 0 })).id);
      return orders.find();
    });
  });

  test('added fields are null or filled, and the id counter stands', async () => {
    const fills = { note: `Ö'\\?😀$1`, rate: 1.5, paid: true, dueOn: '2030-01-31' };
    const fields = {
      note: TextField(),
      rate: DecimalField(),
      paid: BooleanField(),
      dueOn: DateField(),
      extra: TextField({ optional: true, unique: true }),
    };
    const steps = [
      addField('orders', 'note', { type: 'text', fill: fills.note }),
      addField('orders', 'rate', { type: 'decimal', fill: fills.rate }),
      addField('orders', 'paid', { type: 'boolean', fill: fills.paid }),
      addField('orders', 'dueOn', { type: 'date', fill: fills.dueOn }),
      addField('orders', 'extra', { type: 'text', unique: true }),
    ];

    await release({ code, total, ...fields }, [steps], async (orders) => {
      expect(await orders.find()).toEqual(stored.map((o) => ({ ...o, ...fills, extra: null })));
      expect(await orders.count({ note: { startsWith: `o'\\?😀` } })).toBe(2);
      expect((await orders.add({ code: 'new', total: 0, ...fills })).id).toBeGreaterThan(50);
    });
  });

  test('a renamed field keeps its values, order and uniqueness, and its old name is free', async () => {
    const fields = { orderNo: code, total, code: TextField({ optional: true, unique: true }) };
    const steps = [
      renameField('orders', 'code', 'orderNo'),
      addField('orders', 'code', { type: 'text', unique: true }),
    ];
    const renamed = stored.map((order) => ({ ...order, orderNo: order.code, code: null }));

    await release(fields, [steps], async (orders) => {
      expect(await orders.find({ sort: ['-orderNo'] })).toEqual(renamed.toReversed());
      await expect(orders.add({ orderNo: 'é😀', total: 0 })).rejects.toThrow(DuplicateError);
    });
    expect(await release(fields, [steps])).toEqual(renamed);
  });

  test('widened fields keep their values, and take wider ones', async () => {
    const fields = {
      code: TextField({ max: 5000, optional: true, unique: true, indexed: true }),
      total: DecimalField({ indexed: true }),
    };
    const steps = [changeField('orders', 'total', { type: 'decimal', indexed: true })];

    await release(fields, [steps], async (orders) => {
      const long = await orders.add({ code: 'x'.repeat(5000), total: 9999999999999.99 });
      const unset = await orders.add({ total: 0.07 });
      expect(await orders.find()).toEqual([...stored, long, unset]);
    });
  });

  test('a field can stop being unique, and another start', async () => {
    const fields = { code: TextField(), total: IntegerField({ unique: true }) };
    const steps = [
      changeField('orders', 'code', { type: 'text' }),
      changeField('orders', 'total', { type: 'integer', unique: true }),
    ];

    await release(fields, [steps], async (orders) => {
      const twin = await orders.add({ code: 'é😀', total: 0 });
      await expect(orders.add({ code: 'new', total: -7 })).rejects.toThrow(DuplicateError);
      expect(await orders.find()).toEqual([...stored, twin]);
    });
  });

  test('a field becomes unique only once its values are, and until then nothing is lost', async () => {
    const fields = { code: TextField({ unique: 'ignoringCase' }), total };
    const steps = [changeField('orders', 'code', { type: 'text', unique: 'ignoringCase' })];

    await expect(release(fields, [steps])).rejects.toThrow(/code cannot be unique|the same code/);
    await release({ code, total }, [], async (orders) => {
      expect(await orders.find()).toEqual(stored);
      await expect(orders.add({ code: 'é😀', total: 0 })).rejects.toThrow(DuplicateError);
      await orders.update(stored[0].id, { code: 'Other' });
    });

    await release(fields, [steps], async (orders) => {
      await expect(orders.add({ code: 'OTHER', total: 0 })).rejects.toThrow(DuplicateError);
      expect(await orders.find({ where: { code: 'É😀' } })).toEqual([stored[1]]);
    });
  });

  test('a dropped field leaves the others, even one that takes its name', async () => {
    const steps = [dropField('orders', 'code'), renameField('orders', 'total', 'code')];
    const expected = stored.map(({ total, ...order }) => ({ ...order, code: total }));

    expect(await release({ code: total }, [steps])).toEqual(expected);
    expect(await release({ code: total }, [steps])).toEqual(expected);
  });

  test('a required field that has no values stops the start', async () => {
    const steps = [dropField('orders', 'total'), addField('orders', 'total', { type: 'date' })];

    await expect(release({ code, total: DateField() }, [steps])).rejects.toThrow(
      /total (cannot be null|is required)/,
    );
  });

  test('a type that would lose values is refused', async () => {
    const steps = [changeField('orders', 'code', { type: 'date' })];

    await expect(release({ code: DateField(), total }, [steps])).rejects.toThrow(
      /code (is absent, or cannot become date|must be a real day)/,
    );
    expect(await release({ code, total }, [])).toEqual(stored);
  });

  test('a newer format is refused', async () => {
    if (kind === 'json') {
      const path = join(storage.slice('json:'.length), '.anystore', 'store.json');
      writeFileSync(path, readFileSync(path, 'utf8').replace('"format": 1', '"format": 2'));
    } else await sql(storage, 'UPDATE anystore_format SET version = 2');

    await expect(release({ code, total }, [])).rejects.toThrow(/format 2.*upgrade anystore/);
  });
});
