import type { Row } from '../domain/entity.js';
import { checkType } from '../domain/field-rules.js';
import type { Field } from '../domain/field.js';
import { parseSort } from '../domain/query.js';
import type { Schema } from '../domain/schema.js';
import { sortKey } from '../domain/text.js';

/** A cursor is a record's place in an order, so it outlives the record, and suits any instance. */
export function encodeCursor(schema: Schema, sort: readonly string[], record: Row): string {
  const values = keysOf(schema, sort).map(({ name, type }) => {
    const value = record[name];
    return type === 'text' && typeof value === 'string' ? sortKey(value) : value;
  });
  return Buffer.from(JSON.stringify([orderOf(schema, sort), ...values])).toString('base64url');
}

/** Gives undefined for anything but a cursor of this resource and order. */
export function decodeCursor(
  schema: Schema,
  sort: readonly string[],
  cursor: string,
): Partial<Row> | undefined {
  const [order, ...values] = parse(cursor);
  const keys = keysOf(schema, sort);
  const fits = (key: Field, index: number): boolean =>
    values[index] === null ? !!key.optional : !checkType(key, values[index]);
  if (order !== orderOf(schema, sort) || values.length !== keys.length || !keys.every(fits)) {
    return undefined;
  }
  return Object.fromEntries(keys.map(({ name }, index) => [name, values[index]]));
}

function keysOf(schema: Schema, sort: readonly string[]): Field[] {
  return [...sort.map((key) => schema.field(parseSort(key).name) ?? schema.id), schema.id];
}

function orderOf(schema: Schema, sort: readonly string[]): string {
  return `${schema.name}:${sort.join()}`;
}

function parse(cursor: string): unknown[] {
  try {
    const value: unknown = JSON.parse(Buffer.from(cursor, 'base64url').toString());
    return Array.isArray(value) ? value : [];
  } catch {
    return [];
  }
}
