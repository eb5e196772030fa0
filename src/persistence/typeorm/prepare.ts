import { Logger } from '@nestjs/common';
import { MigrationExecutor, type QueryRunner, type Table } from 'typeorm';
import type { Field } from '../../shared/domain/field.js';
import type { Layout } from '../core/columns.js';
import { assertFormat, type OpenOptions } from '../core/engine.js';
import type { Dialect } from './dialect.js';
import { FORMAT_TABLE, RESOURCES_TABLE, tableName } from './names.js';
import { hasIndex } from './schema-editor.js';

/** Brings a database up to date, and stops the start unless every field has its columns. */
export async function prepare(
  runner: QueryRunner,
  dialect: Dialect,
  options: OpenOptions,
): Promise<void> {
  const { layouts, readOnly } = options;
  if (readOnly) {
    if (!(await checkFormat(runner))) throw new Error('it holds no anystore data');
    const misfits = await findMisfits(runner, dialect, layouts);
    if (misfits.length === 0) return;
    throw new Error(
      `its migrations are behind. Start the server on it once.\n  ${misfits.join('\n  ')}`,
    );
  }
  await dialect.exclusively(runner, async () => {
    await checkFormat(runner);
    const executor = new MigrationExecutor(runner.dataSource, runner);
    executor.transaction = 'none';
    await executor.executePendingMigrations();
    const misfits = await findMisfits(runner, dialect, layouts);
    if (misfits.length > 0) throw new Error(['its tables do not fit.', ...misfits].join('\n  '));
    for (const layout of layouts) await register(runner, dialect, layout);
  });
}

/** Gives false for a database that is new. */
async function checkFormat(runner: QueryRunner): Promise<boolean> {
  if (!(await runner.hasTable(FORMAT_TABLE))) return false;
  const rows = (await runner.query(`SELECT version FROM ${FORMAT_TABLE}`)) as { version: number }[];
  for (const { version } of rows) assertFormat(version);
  return true;
}

async function findMisfits(
  runner: QueryRunner,
  dialect: Dialect,
  layouts: readonly Layout[],
): Promise<string[]> {
  const names = layouts.map(({ schema }) => tableName(schema.name));
  const tables = names.length > 0 ? await runner.getTables(names) : [];
  return layouts.flatMap((layout, index) => {
    const { name, all } = layout.schema;
    const table = tables.find((found) => found.name.split('.').at(-1) === names[index]);
    if (!table) return [`${name} have no table: add a migration with createTable('${name}', …)`];
    const extra = table.columns
      .filter((column) => !column.isNullable && column.default === undefined && !column.isGenerated)
      .filter((column) => !layout.columns.some((own) => own.name === column.name))
      .map((column) => `${name}.${column.name} is no field: make the column nullable, or drop it`);
    return [...all.flatMap((field) => misfitOf(dialect, table, layout, field) ?? []), ...extra];
  });
}

function misfitOf(
  dialect: Dialect,
  table: Table,
  layout: Layout,
  field: Field,
): string | undefined {
  const { type, unique, indexed } = field;
  const { value, identity, order, all } = layout.of(field);
  const path = `${layout.schema.name}.${field.name}`;
  const fix = (step: string, spec: object): string =>
    `add a migration with ${step}('${layout.schema.name}', '${field.name}', ${JSON.stringify(spec)})`;
  const spec = { type, unique, indexed };

  if (!table.findColumnByName(value.name)) {
    const adding = fix('addField', { ...spec, fill: field.default });
    return `${path} has no column: ${adding}, or with renameField if it had another name`;
  }
  const fits = all.every(({ name }) =>
    dialect.types[type].fits.test(table.findColumnByName(name)?.type.toLowerCase() ?? ''),
  );
  if (!fits || !!unique !== hasIndex(table, identity, true)) {
    return `${path} has no fitting column: ${fix('changeField', spec)}`;
  }
  if (indexed && !hasIndex(table, order, false)) {
    new Logger('SqlStore').warn(`${path} has no index: ${fix('changeField', spec)}`);
  }
  return undefined;
}

/** Gives a resource its id counter. A field is searched for nulls once, when it becomes required. */
async function register(runner: QueryRunner, dialect: Dialect, layout: Layout): Promise<void> {
  const { name, fields } = layout.schema;
  const [first, second] = [dialect.placeholder(1), dialect.placeholder(2)];
  const [row] = (await runner.query(
    `SELECT required_fields AS checked FROM ${RESOURCES_TABLE} WHERE name = ${first}`,
    [name],
  )) as { checked: string }[];
  const required = fields.filter((field) => !field.optional);
  const names = required.map((field) => field.name).join();
  if (row?.checked === names) return;

  for (const field of required.filter((f) => !row?.checked.split(',').includes(f.name))) {
    const [table, column] = [tableName(name), layout.of(field).value.name].map((n) =>
      dialect.quote(n),
    );
    const nulls = (await runner.query(
      `SELECT id FROM ${table} WHERE ${column} IS NULL LIMIT 1`,
    )) as unknown[];
    if (nulls.length === 0) continue;
    throw new Error(
      `${name}.${field.name} cannot be null, but is in some records: make it optional until ` +
        'they are filled in, or give addField a fill',
    );
  }
  await runner.query(
    row
      ? `UPDATE ${RESOURCES_TABLE} SET required_fields = ${first} WHERE name = ${second}`
      : `INSERT INTO ${RESOURCES_TABLE} (required_fields, name, last_id) VALUES (${first}, ${second}, 0)`,
    [names, name],
  );
}
