import { createHash } from 'node:crypto';
import type { QueryRunner, Table } from 'typeorm';
import type { Scalar } from '../../shared/domain/field.js';
import { columnName, columnsOf, FACETS, type Column, type StoredField } from '../core/columns.js';
import type { Step } from '../core/migration.js';
import type { Dialect } from './dialect.js';
import { FORMAT_TABLE, RESOURCES_TABLE, tableName } from './names.js';

type StepOf<Kind> = Extract<Step, { kind: Kind }>;

const STAMPS: readonly StoredField[] = [
  { name: 'version', type: 'integer' },
  { name: 'createdAt', type: 'timestamp' },
  { name: 'updatedAt', type: 'timestamp' },
];

/**
 * Turns migration steps into DDL. TypeORM's own `addColumn` and `changeColumn` rebuild tables and
 * can lose values, so they are not used. Each step looks before it acts, and can run again.
 * Lengths and "required" are the application's rules, so columns have neither.
 */
export class SchemaEditor {
  constructor(
    private readonly runner: QueryRunner,
    private readonly dialect: Dialect,
  ) {}

  async createBookkeeping(): Promise<void> {
    await this.createIfAbsent(FORMAT_TABLE, ['version INTEGER PRIMARY KEY']);
    await this.createIfAbsent(RESOURCES_TABLE, [
      'name VARCHAR(100) PRIMARY KEY',
      'last_id BIGINT NOT NULL',
      'required_fields TEXT',
    ]);
    await this.runner.query(`DELETE FROM ${FORMAT_TABLE}`);
    await this.runner.query(`INSERT INTO ${FORMAT_TABLE} (version) VALUES (1)`);
  }

  apply(step: Step): Promise<void> {
    switch (step.kind) {
      case 'create':
        return this.create(step);
      case 'add':
        return this.add(step);
      case 'change':
        return this.change(step);
      case 'rename':
        return this.rename(step);
      case 'drop':
        return this.dropColumns(step.resource, namesOf(step.field));
    }
  }

  async revert(step: Step): Promise<void> {
    if (step.kind === 'add') return this.dropColumns(step.resource, namesOf(step.field));
    if (step.kind === 'rename') return this.rename({ ...step, field: step.to, to: step.field });
    if (step.kind !== 'create')
      throw new Error(`A step to ${step.kind} a field cannot be reverted`);
    await this.runner.query(`DROP TABLE IF EXISTS ${this.quoted(step.resource)}`);
  }

  private async create({ resource, id, fields }: StepOf<'create'>): Promise<void> {
    const stored = Object.entries(fields).map(([name, spec]) => ({ name, ...spec }));
    const define = (field: StoredField): string[] =>
      columnsOf(field).all.map((c) => this.define(c));
    await this.createIfAbsent(tableName(resource), [
      `${define({ name: 'id', type: id }).join()} NOT NULL PRIMARY KEY`,
      ...stored.flatMap(define),
      ...STAMPS.flatMap(define).map((definition) => `${definition} NOT NULL`),
    ]);
    for (const field of stored) await this.index(resource, field);
  }

  private async add({ resource, field: name, spec, fill }: StepOf<'add'>): Promise<void> {
    const field = { name, ...spec };
    const table = await this.table(resource);
    for (const column of columnsOf(field).all) {
      if (table.findColumnByName(column.name)) continue;
      // As a default, it also serves instances of the old release that are still writing.
      const filling = fill === undefined ? '' : ` DEFAULT ${this.constant(column, fill)}`;
      await this.alter(resource, `ADD COLUMN ${this.define(column)}${filling}`);
    }
    await this.index(resource, field);
  }

  private async change({ resource, field: name, spec }: StepOf<'change'>): Promise<void> {
    const { dialect, runner } = this;
    const field = { name, ...spec };
    const { value, identity, all } = columnsOf(field);
    const table = await this.table(resource);
    const present = table.findColumnByName(value.name)?.type.toLowerCase() ?? 'missing';
    if (!dialect.types[field.type].fits.test(present)) {
      if (field.type !== 'decimal' || !dialect.types.integer.fits.test(present)) {
        throw new Error(`${resource}.${name} is ${present}, which cannot become ${field.type}`);
      }
      const type = dialect.types.decimal.declare;
      const retype = dialect.retype?.(this.quoted(resource), dialect.quote(value.name), type);
      if (retype) await runner.query(retype);
    }
    await this.dropIndexes(resource, namesOf(name));
    const needless = namesOf(name).filter((other) => !all.some((column) => column.name === other));
    await this.dropColumns(resource, needless);
    if (identity !== value) {
      if (!table.findColumnByName(identity.name)) {
        await this.alter(resource, `ADD COLUMN ${this.define(identity)}`);
      }
      await this.derive(resource, value, identity);
    }
    await this.index(resource, field);
  }

  private async rename({ resource, field, to }: StepOf<'rename'>): Promise<void> {
    const table = await this.table(resource);
    for (const facet of FACETS) {
      if (!table.findColumnByName(columnName(field, facet))) continue;
      const names = [field, to].map((name) => this.dialect.quote(columnName(name, facet)));
      await this.alter(resource, `RENAME COLUMN ${names.join(' TO ')}`);
    }
  }

  /** Fills a derived column, which only the application can compute. */
  private async derive(resource: string, from: Column, to: Column): Promise<void> {
    const { dialect, runner } = this;
    const [table, source, target] = [
      this.quoted(resource),
      dialect.quote(from.name),
      dialect.quote(to.name),
    ];
    const [first, second] = [dialect.placeholder(1), dialect.placeholder(2)];
    for (let after: Scalar[] = []; ;) {
      const rows = (await runner.query(
        `SELECT id, ${source} AS source FROM ${table} WHERE ${source} IS NOT NULL
         ${after.length > 0 ? `AND id > ${first}` : ''} ORDER BY id LIMIT 1000`,
        after,
      )) as { id: Scalar; source: Scalar }[];
      if (rows.length === 0) return;
      for (const row of rows) {
        const update = `UPDATE ${table} SET ${target} = ${first} WHERE id = ${second}`;
        await runner.query(update, [to.derive(row.source), row.id]);
        after = [row.id];
      }
    }
  }

  private async index(resource: string, field: StoredField): Promise<void> {
    const { dialect } = this;
    const { identity, order } = columnsOf(field);
    const create = async (column: Column, unique: boolean, keys: string): Promise<void> => {
      const table = await this.table(resource);
      if (hasIndex(table, column, unique)) return;
      // Names have 63 characters at most, and a renamed column keeps its index's old name.
      const hash = createHash('sha256').update(`${table.name} ${column.name} ${unique}`);
      hash.update(
        table.indices
          .map(({ name }) => name)
          .sort()
          .join(),
      );
      const name = `${`${tableName(resource)}_${column.name}`.slice(0, 54)}_${hash.digest('hex').slice(0, 8)}`;
      const kind = unique ? 'UNIQUE INDEX' : 'INDEX';
      await this.runner.query(
        `CREATE ${kind} ${dialect.quote(name)} ON ${this.quoted(resource)} (${keys})`,
      );
    };
    if (field.unique) await create(identity, true, dialect.quote(identity.name));
    if (field.indexed) {
      await create(order, false, `${dialect.quote(order.name)}${dialect.nullsLowest[0]}, id`);
    }
  }

  private async dropIndexes(resource: string, columns: readonly string[]): Promise<void> {
    const { dialect } = this;
    for (const { name = '', columnNames } of (await this.table(resource)).indices) {
      const keys = columnNames.filter((column) => column !== 'id');
      if (keys.length !== 1 || !keys.every((column) => columns.includes(column))) continue;
      await this.runner.query(dialect.dropIndex(this.quoted(resource), dialect.quote(name)));
    }
  }

  private async dropColumns(resource: string, columns: readonly string[]): Promise<void> {
    await this.dropIndexes(resource, columns);
    const table = await this.table(resource);
    for (const column of columns.filter((name) => table.findColumnByName(name))) {
      await this.alter(resource, `DROP COLUMN ${this.dialect.quote(column)}`);
    }
  }

  private define(column: Column): string {
    const { dialect } = this;
    const { type } = column.field;
    const declared =
      type === 'text' ? dialect.textType(column, this.runner) : dialect.types[type].declare;
    return `${dialect.quote(column.name)} ${declared}`;
  }

  private constant(column: Column, value: Scalar): string {
    const cell = column.derive(value);
    return typeof cell === 'string' ? this.dialect.literal(cell) : String(cell);
  }

  private async createIfAbsent(table: string, columns: readonly string[]): Promise<void> {
    const { dialect } = this;
    await this.runner.query(
      `CREATE TABLE IF NOT EXISTS ${dialect.quote(table)} (${columns.join(', ')})${dialect.tableOptions}`,
    );
  }

  private async alter(resource: string, change: string): Promise<void> {
    await this.runner.query(`ALTER TABLE ${this.quoted(resource)} ${change}`);
  }

  private async table(resource: string): Promise<Table> {
    const table = await this.runner.getTable(tableName(resource));
    if (!table) throw new Error(`a migration changes ${resource}, but none before it creates them`);
    return table;
  }

  private quoted(resource: string): string {
    return this.dialect.quote(tableName(resource));
  }
}

export function hasIndex(table: Table, column: Column, unique: boolean): boolean {
  return table.indices.some(
    ({ columnNames, isUnique }) =>
      isUnique === unique &&
      columnNames.includes(column.name) &&
      columnNames.length === (unique ? 1 : 2),
  );
}

function namesOf(field: string): string[] {
  return FACETS.map((facet) => columnName(field, facet));
}
