import type { Row } from '../../shared/domain/entity.js';
import { InvalidError, isRecord, refuse } from '../../shared/domain/errors.js';
import type { Field, Scalar } from '../../shared/domain/field.js';
import { operatorsOf, parseSort, type Operator, type Query } from '../../shared/domain/query.js';
import { unknownField } from '../../shared/domain/validator.js';
import type { Column, Layout } from './columns.js';
import { operandOf } from './operand.js';

export type Relation = 'eq' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'startsWith';

/** A test on a row's cells. It is true or false, never unknown: null fails all but `null`. */
export type Condition =
  | { readonly op: 'and' | 'or'; readonly of: readonly Condition[] }
  | { readonly op: 'not'; readonly of: Condition }
  | { readonly op: 'null'; readonly column: Column }
  | { readonly op: 'in'; readonly column: Column; readonly values: readonly Scalar[] }
  | { readonly op: Relation; readonly column: Column; readonly value: Scalar };

export interface Order {
  readonly column: Column;
  readonly descending: boolean;
  readonly nullable: boolean;
}

/** A checked query in terms of columns. All that queries mean is decided here, once for all stores. */
export interface Plan {
  /** All of these hold. */
  readonly where: readonly Condition[];
  /** Ends with the id, so there are no ties. */
  readonly order: readonly Order[];
  readonly limit: number | undefined;
  readonly offset: number;
}

const NEVER: Condition = { op: 'or', of: [] };

export function planQuery(layout: Layout, query: Query<Row>): Plan {
  const where = planWhere(layout, query.where);
  const order = planOrder(layout, query.sort ?? []);
  if (query.after) where.push(...behind(layout, order, query.after));
  const limit = checkedCount('limit', query.limit);
  return { where, order, limit, offset: checkedCount('offset', query.offset) ?? 0 };
}

export function planWhere(layout: Layout, where: unknown = {}): Condition[] {
  const conditions: Condition[] = [];
  for (const [name, filter] of entriesOf('where', where)) {
    if (name === 'not') {
      conditions.push({ op: 'not', of: { op: 'and', of: planWhere(layout, filter) } });
    } else if (name === 'and' || name === 'or') {
      const parts = listOf(name, filter).map((part) => planWhere(layout, part ?? null));
      if (name === 'and') conditions.push(...parts.flat());
      else conditions.push({ op: 'or', of: parts.map((of) => ({ op: 'and', of })) });
    } else {
      const field = fieldOf(layout, name);
      for (const [operator, given] of entriesOf(name, isRecord(filter) ? filter : { eq: filter })) {
        conditions.push(...planFilter(layout, field, operator as Operator, given));
      }
    }
  }
  return conditions;
}

function planFilter(layout: Layout, field: Field, op: Operator, given: unknown): Condition[] {
  if (!operatorsOf(field).includes(op)) {
    refuse(field.name, 'unknown', `has no operator ${op}: use ${operatorsOf(field).join(', ')}`);
  }
  const { search, order, identity } = layout.of(field);
  // Only the sort key of text is indexed, so an exact match asks for that too.
  const exact =
    field.type === 'text' && field.indexed && !field.unique ? [order, identity] : [identity];

  switch (op) {
    case 'null': {
      const isNull: Condition = { op, column: order };
      const wanted = operandOf({ name: field.name, type: 'boolean' }, given).value;
      return [wanted ? isNull : { op: 'not', of: isNull }];
    }
    case 'eq': {
      const { value, excess } = operandOf(field, given);
      if (excess !== 0) return [NEVER];
      return exact.map((column) => ({ op, column, value: column.derive(value) }));
    }
    case 'ne':
      return [{ op: 'not', of: { op: 'and', of: planFilter(layout, field, 'eq', given) } }];
    case 'in': {
      const values = listOf(field.name, given)
        .map((item) => operandOf(field, item))
        .flatMap(({ value, excess }) => (excess === 0 ? [value] : []));
      if (values.length === 0) return [NEVER];
      return exact.map((column) => ({ op, column, values: values.map(column.derive) }));
    }
    case 'contains':
    case 'startsWith':
      return [{ op, column: search, value: search.derive(operandOf(field, given).value) }];
    default: {
      const { value, excess } = operandOf(field, given);
      const moved = op.startsWith('lt') ? (excess > 0 ? 'lte' : 'lt') : excess > 0 ? 'gt' : 'gte';
      return [{ op: excess === 0 ? op : moved, column: order, value: order.derive(value) }];
    }
  }
}

function planOrder(layout: Layout, sort: readonly string[]): Order[] {
  const order: Order[] = [];
  for (const key of sort) {
    const { name, descending } = parseSort(key);
    const field = fieldOf(layout, name);
    if (order.at(-1)?.column === layout.id) continue;
    order.push({ column: layout.of(field).order, descending, nullable: !!field.optional });
  }
  const last = order.at(-1);
  if (last?.column !== layout.id) {
    order.push({ column: layout.id, descending: last?.descending ?? false, nullable: false });
  }
  return order;
}

/** The rows that `order` puts after `record`, written so that an index on the first key serves. */
function behind(layout: Layout, order: readonly Order[], record: Partial<Row>): Condition[] {
  const [first, ...rest] = order;
  if (!first) return [];
  const { column, descending, nullable } = first;
  const isNull: Condition = { op: 'null', column };
  const given = record[column.field.name];
  const amongTies: Condition = { op: 'and', of: behind(layout, rest, record) };

  if (given === null) {
    if (descending) return [isNull, amongTies];
    return [{ op: 'or', of: [{ op: 'not', of: isNull }, amongTies] }];
  }
  const value = column.derive(operandOf(column.field, given).value);
  const beyond: Condition = { op: descending ? 'lt' : 'gt', column, value };
  if (rest.length === 0) return [beyond];
  const notBefore: Condition = { op: descending ? 'lte' : 'gte', column, value };
  const later: Condition[] = [notBefore, { op: 'or', of: [beyond, amongTies] }];
  return descending && nullable ? [{ op: 'or', of: [isNull, { op: 'and', of: later }] }] : later;
}

function fieldOf({ schema }: Layout, name: string): Field {
  const field = schema.field(name);
  if (!field) throw InvalidError.of([unknownField(schema, name)]);
  return field;
}

/** Refuses whatever would otherwise be dropped silently, and so match every record. */
function entriesOf(name: string, object: unknown): [string, unknown][] {
  if (!isRecord(object)) refuse(name, 'type', 'must be an object');
  const entries = Object.entries(object);
  if (entries.length === 0 && name !== 'where') refuse(name, 'required', 'has no operator');
  for (const [key, value] of entries) {
    if (value === undefined) refuse(name === 'where' ? key : name, 'required', 'is undefined');
  }
  return entries;
}

function listOf(name: string, list: unknown): readonly unknown[] {
  return Array.isArray(list) ? list : refuse(name, 'type', 'needs an array');
}

function checkedCount(name: string, count: number | undefined): number | undefined {
  if (count === undefined || (Number.isSafeInteger(count) && count >= 0)) return count;
  return refuse(name, 'type', 'must be a whole number, 0 or more');
}
