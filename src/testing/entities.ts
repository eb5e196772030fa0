import { createTable, migration } from '../persistence/core/migration.js';
import type { Feature } from '../persistence/core/store.js';
import { Entity, type NewRecord } from '../shared/domain/entity.js';
import {
  BooleanField,
  DateField,
  DecimalField,
  IntegerField,
  TextField,
} from '../shared/domain/field.decorators.js';
import { Resource } from '../shared/domain/schema.js';

@Resource('contract-items', { id: 'uuid' })
export class Item extends Entity<string> {
  @TextField({ max: 4000, unique: true, indexed: true })
  name!: string;

  @TextField({ optional: true, unique: 'ignoringCase' })
  email!: string | null;

  @TextField({ optional: true })
  group!: string | null;

  @DecimalField({ optional: true, indexed: true })
  price!: number | null;

  @IntegerField({ optional: true })
  stock!: number | null;

  @BooleanField({ optional: true })
  onSale!: boolean | null;

  @DateField({ optional: true })
  madeOn!: string | null;
}

@Resource('contract-notes', { id: 'integer' })
export class Note extends Entity<number> {
  @TextField({ indexed: true })
  text!: string;
}

const createItems = createTable('contract-items', 'uuid', {
  name: { type: 'text', unique: true, indexed: true },
  email: { type: 'text', unique: 'ignoringCase' },
  group: { type: 'text' },
  price: { type: 'decimal', indexed: true },
  stock: { type: 'integer' },
  onSale: { type: 'boolean' },
  madeOn: { type: 'date' },
});

const createNotes = createTable('contract-notes', 'integer', {
  text: { type: 'text', indexed: true },
});

export const FEATURES: readonly Feature[] = [
  { entity: Item, migrations: [migration('CreateContractItems1797850000001', createItems)] },
  { entity: Note, migrations: [migration('CreateContractNotes1797850000002', createNotes)] },
];

export function item(name: string, values: Partial<NewRecord<Item>> = {}): NewRecord<Item> {
  const unset = { email: null, group: null, price: null, stock: null, onSale: null, madeOn: null };
  return { name, ...unset, ...values };
}
