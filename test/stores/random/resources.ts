import {
  BooleanField,
  createTable,
  DateField,
  DecimalField,
  Entity,
  IntegerField,
  migration,
  Resource,
  TextField,
} from '../../../src/index.js';

const ANY = { optional: true, min: Number.MIN_SAFE_INTEGER, max: Number.MAX_SAFE_INTEGER };

@Resource('plain-samples', { id: 'uuid' })
export class PlainSample extends Entity {
  @TextField({ max: 1000 }) name;
  @TextField({ max: 1000, optional: true, unique: 'ignoringCase' }) email;
  @TextField({ max: 1000, optional: true }) note;
  @TextField({ max: 1000, optional: true, unique: true }) code;
  @DecimalField(ANY) price;
  @IntegerField(ANY) stock;
  @BooleanField({ optional: true }) done;
  @DateField({ optional: true }) day;
}

const indexed = { optional: true, indexed: true };

/** The same fields, with indexes, since a store answers through those by other code. */
@Resource('indexed-samples', { id: 'integer' })
export class IndexedSample extends Entity {
  @TextField({ max: 1000, indexed: true }) name;
  @TextField({ ...indexed, max: 1000, unique: 'ignoringCase' }) email;
  @TextField({ ...indexed, max: 1000 }) note;
  @TextField({ ...indexed, max: 1000, unique: true }) code;
  @DecimalField({ ...indexed, ...ANY }) price;
  @IntegerField({ ...indexed, ...ANY }) stock;
  @BooleanField(indexed) done;
  @DateField(indexed) day;
}

function featureOf(entity, resource, id, indexed) {
  const table = createTable(resource, id, {
    name: { type: 'text', indexed },
    email: { type: 'text', indexed, unique: 'ignoringCase' },
    note: { type: 'text', indexed },
    code: { type: 'text', indexed, unique: true },
    price: { type: 'decimal', indexed },
    stock: { type: 'integer', indexed },
    done: { type: 'boolean', indexed },
    day: { type: 'date', indexed },
  });
  return { entity, migrations: [migration(`Create${entity.name}1797850000001`, table)] };
}

export const FEATURES = [
  featureOf(PlainSample, 'plain-samples', 'uuid', false),
  featureOf(IndexedSample, 'indexed-samples', 'integer', true),
];
