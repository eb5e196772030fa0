import { createHash } from 'node:crypto';
import type { Field, Scalar } from '../../shared/domain/field.js';
import type { Schema } from '../../shared/domain/schema.js';
import { fold, ignoringCase, snakeCase, sortKey } from '../../shared/domain/text.js';

export type Cell = Scalar | null;

/** What a store needs to know of a field. */
export type StoredField = Pick<Field, 'name' | 'type' | 'unique' | 'indexed'>;

/**
 * Text is stored with its `fold` (to search), its `sort` key and, if it is unique, its `key` or
 * `caseless` key. Stores then compare code points alone, and that is why they all agree.
 */
export const FACETS = ['value', 'fold', 'sort', 'key', 'caseless'] as const;

export type Facet = (typeof FACETS)[number];

export interface Column {
  readonly name: string;
  readonly facet: Facet;
  readonly field: StoredField;
  readonly derive: (value: Scalar) => Scalar;
}

/** The column that serves each purpose. For all but text, they are one and the same. */
export interface FieldColumns {
  readonly value: Column;
  readonly search: Column;
  readonly order: Column;
  readonly identity: Column;
  readonly all: readonly Column[];
}

/** The longest `key` kept as text. Longer ones are hashed, since databases cannot index them. */
export const KEY_LENGTH = 255;

export function columnName(field: string, facet: Facet = 'value'): string {
  const name = snakeCase(field);
  return facet === 'value' ? name : `${name}__${facet}`;
}

export function columnsOf(field: StoredField): FieldColumns {
  const column = (facet: Facet, derive: (text: string) => Scalar): Column => ({
    name: columnName(field.name, facet),
    facet,
    field,
    derive: derive as Column['derive'],
  });
  const value = column('value', (same) => same);
  if (field.type !== 'text') {
    return { value, search: value, order: value, identity: value, all: [value] };
  }
  const search = column('fold', fold);
  const order = column('sort', sortKey);
  let identity = value;
  if (field.unique === true) identity = column('key', key);
  if (field.unique === 'ignoringCase') identity = column('caseless', (t) => key(ignoringCase(t)));
  return { value, search, order, identity, all: [...new Set([value, search, order, identity])] };
}

export function cellOf(column: Column, record: object): Cell {
  const value = (record as Record<string, Cell | undefined>)[column.field.name] ?? null;
  return value === null ? null : column.derive(value);
}

/** A resource's columns, which are the same in every store. */
export class Layout {
  readonly id: Column;
  readonly columns: readonly Column[];
  /** The id, then every column that no two records may share. */
  readonly unique: readonly Column[];
  readonly indexed: readonly Column[];
  private readonly byField: ReadonlyMap<Field, FieldColumns>;

  constructor(readonly schema: Schema) {
    this.byField = new Map(schema.all.map((field) => [field, columnsOf(field)]));
    const fields = [...this.byField.values()];
    this.id = this.of(schema.id).value;
    this.columns = fields.flatMap(({ all }) => all);
    this.unique = [this.id, ...fields.map((f) => f.identity).filter((c) => c.field.unique)];
    this.indexed = fields.map(({ order }) => order).filter(({ field }) => field.indexed);
  }

  of(field: Field): FieldColumns {
    return this.byField.get(field) ?? columnsOf(field);
  }
}

function key(text: string): string {
  // No stored text holds U+0001, so a hash cannot equal a short key.
  return text.length <= KEY_LENGTH
    ? text
    : `\x01${createHash('sha256').update(text).digest('hex')}`;
}
