import type { Id, Row } from '../../shared/domain/entity.js';
import type { Scalar } from '../../shared/domain/field.js';
import { cellOf, type Cell, type Column, type Layout } from '../core/columns.js';
import type { Condition, Plan } from '../core/plan.js';
import type { Dialect } from './dialect.js';
import { tableName } from './names.js';

export type Statement = readonly [sql: string, parameters: Cell[]];

const SYMBOLS = { eq: '=', lt: '<', lte: '<=', gt: '>', gte: '>=' };

/** The SQL for one table. Values always travel as parameters. */
export class Statements {
  private readonly table: string;
  /** Qualified, so that ORDER BY means the column and not the expression selected under its name. */
  private readonly paths = new Map<Column, string>();
  private readonly selectAll: string;
  private readonly insertInto: string;
  private readonly fixed: Record<'get' | 'lock' | 'insert' | 'update' | 'delete', string>;
  private readonly decoders: [name: string, decode: (value: Scalar) => Scalar][] = [];

  constructor(
    private readonly layout: Layout,
    private readonly dialect: Dialect,
  ) {
    const { schema, columns } = layout;
    const table = (this.table = dialect.quote(tableName(schema.name)));
    const names = columns.map(({ name }) => dialect.quote(name));
    columns.forEach((column, index) => this.paths.set(column, `${table}.${names[index]}`));
    const selected = schema.all.map((field) => {
      const { select, decode } = dialect.types[field.type];
      if (decode) this.decoders.push([field.name, decode]);
      const path = this.path(layout.of(field).value);
      return `${select?.(path) ?? path} AS ${dialect.quote(field.name)}`;
    });
    const assignments = names.slice(1).map((name, i) => `${name} = ${dialect.placeholder(i + 1)}`);
    const byId = (position: number): string => ` WHERE id = ${dialect.placeholder(position)}`;

    this.selectAll = `SELECT ${selected.join(', ')} FROM ${table}`;
    this.insertInto = `INSERT INTO ${table} (${names.join(', ')}) VALUES `;
    this.fixed = {
      get: this.selectAll + byId(1),
      lock: this.selectAll + byId(1) + dialect.forUpdate,
      insert: this.insertSql(1),
      update: `UPDATE ${table} SET ${assignments.join(', ')}${byId(names.length)}`,
      delete: `DELETE FROM ${table}${byId(1)}`,
    };
  }

  byId(kind: 'get' | 'lock' | 'delete', id: Id): Statement {
    return [this.fixed[kind], [id]];
  }

  find({ where, order, limit, offset }: Plan): Statement {
    const parameters: Cell[] = [];
    const keys = order.map(({ column, descending }) => {
      const nulls = column === this.layout.id ? '' : this.dialect.nullsLowest[descending ? 1 : 0];
      return `${this.path(column)}${descending ? ' DESC' : ''}${nulls}`;
    });
    // The limit is part of the shape: as a parameter, it makes databases plan the query each time.
    let sql = `${this.selectAll}${this.where(where, parameters)} ORDER BY ${keys.join(', ')}`;
    sql += ` LIMIT ${limit ?? Number.MAX_SAFE_INTEGER}`;
    if (offset > 0) sql += ` OFFSET ${this.dialect.placeholder(parameters.push(offset))}`;
    return [sql, parameters];
  }

  count(where: readonly Condition[]): Statement {
    const parameters: Cell[] = [];
    return [`SELECT COUNT(*) AS n FROM ${this.table}${this.where(where, parameters)}`, parameters];
  }

  highestId(): Statement {
    return [`SELECT MAX(id) AS n FROM ${this.table}`, []];
  }

  insert(record: Row): Statement {
    return [this.fixed.insert, this.cells(record)];
  }

  insertMany(records: readonly Row[]): Statement {
    return [this.insertSql(records.length), records.flatMap((record) => this.cells(record))];
  }

  update(record: Row): Statement {
    return [this.fixed.update, [...this.cells(record).slice(1), record.id]];
  }

  /** A selected row already has the names and order of a record. */
  toRecord(row: Record<string, Cell>): Row {
    for (const [name, decode] of this.decoders) {
      const value = row[name] ?? null;
      if (value !== null) row[name] = decode(value);
    }
    return Object.freeze(row) as Row;
  }

  private insertSql(rows: number): string {
    const { layout, dialect } = this;
    let position = 0;
    const tuple = (): string =>
      `(${layout.columns.map(() => dialect.placeholder(++position)).join(', ')})`;
    return (
      this.insertInto + Array.from({ length: rows }, tuple).join(', ') + (dialect.onConflict ?? '')
    );
  }

  private cells(record: Row): Cell[] {
    return this.layout.columns.map((column) => this.encode(column, cellOf(column, record)));
  }

  private where(conditions: readonly Condition[], parameters: Cell[]): string {
    if (conditions.length === 0) return '';
    return ` WHERE ${this.condition({ op: 'and', of: conditions }, parameters)}`;
  }

  private condition(condition: Condition, parameters: Cell[]): string {
    if (!('column' in condition)) {
      // Unlike NOT, this is true where a comparison with null is unknown.
      if (condition.op === 'not')
        return `(${this.condition(condition.of, parameters)}) IS NOT TRUE`;
      if (condition.of.length === 0) return condition.op === 'and' ? '1 = 1' : '1 = 0';
      const parts = condition.of.map((part) => this.condition(part, parameters));
      return `(${parts.join(condition.op === 'and' ? ' AND ' : ' OR ')})`;
    }
    const { column } = condition;
    const path = this.path(column);
    const bind = (value: Scalar): string =>
      this.dialect.placeholder(parameters.push(this.encode(column, value)));
    switch (condition.op) {
      case 'null':
        return `${path} IS NULL`;
      case 'in':
        return `${path} IN (${condition.values.map(bind).join(', ')})`;
      // No LIKE, so there is no wildcard to escape.
      case 'contains':
        return `${this.dialect.position}(${path}, ${bind(condition.value)}) > 0`;
      case 'startsWith':
        return `${this.dialect.position}(${path}, ${bind(condition.value)}) = 1`;
      default:
        return `${path} ${SYMBOLS[condition.op]} ${bind(condition.value)}`;
    }
  }

  private encode(column: Column, cell: Cell): Cell {
    const { encode } = this.dialect.types[column.field.type];
    return encode && cell !== null ? encode(cell) : cell;
  }

  private path(column: Column): string {
    return this.paths.get(column) ?? column.name;
  }
}

const cache = new WeakMap<Layout, Statements>();

/** A layout belongs to one store, and so to one dialect. */
export function statementsOf(layout: Layout, dialect: Dialect): Statements {
  let statements = cache.get(layout);
  if (!statements) cache.set(layout, (statements = new Statements(layout, dialect)));
  return statements;
}
