import { Logger } from '@nestjs/common';
import type { QueryRunner, Table, TableIndex } from 'typeorm';
import type { Field } from '../../shared/domain/field.js';
import { columnName, type Column, type Layout, type StoredField } from '../core/columns.js';
import type { Dialect } from './dialect.js';
import { tableName } from './names.js';

/** Throws an error that names every field with no fitting column, and its fix. */
export async function assertFit(
  runner: QueryRunner,
  dialect: Dialect,
  layouts: readonly Layout[],
): Promise<void> {
  const names = layouts.map(({ schema }) => tableName(schema.name));
  const tables = names.length > 0 ? await runner.getTables(names) : [];
  const misfits = layouts.flatMap((layout, index) => {
    const { name, all } = layout.schema;
    const table = tables.find((found) => found.name.split('.').at(-1) === names[index]);
    if (!table) return [`${name} have no table: add a migration with createTable('${name}', …)`];
    const extra = table.columns
      .filter((column) => !column.isNullable && column.default === undefined && !column.isGenerated)
      .filter((column) => !layout.columns.some((own) => own.name === column.name))
      .map((column) => `${name}.${column.name} is no field: make the column nullable, or drop it`);
    return [...all.flatMap((field) => misfitOf(dialect, table, layout, field) ?? []), ...extra];
  });
  if (misfits.length > 0) throw new Error(['its tables do not fit.', ...misfits].join('\n  '));
}

/** Whether the table has the field's values, in its type. */
export function holds(dialect: Dialect, table: Table, { name, type }: StoredField): boolean {
  const stored = table.findColumnByName(columnName(name))?.type.toLowerCase() ?? '';
  // SQLite keeps dates as text too, but only text has a fold.
  const isText = table.findColumnByName(columnName(name, 'fold')) !== undefined;
  return dialect.types[type].fits.test(stored) && isText === (type === 'text');
}

export function canWiden(dialect: Dialect, table: Table, field: StoredField): boolean {
  return field.type === 'decimal' && holds(dialect, table, { ...field, type: 'integer' });
}

export function hasIndex(table: Table, column: Column, unique: boolean): boolean {
  return table.indices.some((index) => isIndexOn(index, column.name, unique));
}

/** Whether it has the shape of our own: unique on the column, or ordered by it and then the id. */
export function isIndexOn(index: TableIndex, column: string, unique: boolean): boolean {
  const keys = unique ? [column] : [column, 'id'];
  return index.isUnique === unique && index.columnNames.toSorted().join() === keys.sort().join();
}

function misfitOf(
  dialect: Dialect,
  table: Table,
  layout: Layout,
  field: Field,
): string | undefined {
  const { type, unique, indexed } = field;
  const { value, identity, order } = layout.of(field);
  const path = `${layout.schema.name}.${field.name}`;
  const fix = (step: string, fill?: unknown): string => {
    const spec = JSON.stringify({ type, unique, indexed, fill });
    return `add a migration with ${step}('${layout.schema.name}', '${field.name}', ${spec})`;
  };

  if (!table.findColumnByName(value.name)) {
    const adding = fix('addField', field.default);
    return `${path} has no column: ${adding}, or with renameField if it had another name`;
  }
  if (!holds(dialect, table, field)) {
    return canWiden(dialect, table, field)
      ? `${path} has no fitting column: ${fix('changeField')}`
      : `${path} has a column that cannot become ${type}: add a field of another name`;
  }
  if (unique && !hasIndex(table, identity, true)) {
    return `${path} has no unique index: ${fix('changeField')}`;
  }
  // The store works in spite of these, as it must while another release shares it.
  const logger = new Logger('SqlStore');
  if (!unique && hasIndex(table, identity, true)) {
    logger.warn(`${path} is not unique, but has a unique index: ${fix('changeField')}`);
  }
  if (indexed && !hasIndex(table, order, false)) {
    logger.warn(`${path} has no index: ${fix('changeField')}`);
  }
  return undefined;
}
