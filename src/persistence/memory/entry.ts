import type { Row } from '../../shared/domain/entity.js';
import type { Scalar } from '../../shared/domain/field.js';
import { cellOf, type Cell, type Column, type Layout } from '../core/columns.js';
import type { Condition, Order, Relation } from '../core/plan.js';

/** A record with its cells, in the order of the layout's columns. */
export interface Entry {
  readonly record: Row;
  readonly cells: readonly Cell[];
}

const HIGH_UNITS = /[\ud800-\uffff]/g;

const RELATIONS: Record<Relation, (cell: Scalar, value: Scalar) => boolean> = {
  eq: (cell, value) => cell === value,
  lt: (cell, value) => cell < value,
  lte: (cell, value) => cell <= value,
  gt: (cell, value) => cell > value,
  gte: (cell, value) => cell >= value,
  contains: (cell, value) => (cell as string).includes(value as string),
  startsWith: (cell, value) => (cell as string).startsWith(value as string),
};

export function entryOf(layout: Layout, record: Row): Entry {
  return { record, cells: layout.columns.map((c) => comparable(c, cellOf(c, record))) };
}

/** JavaScript orders text by UTF-16 unit. With surrogates moved last, that is code point order. */
export function comparable<T extends Cell>(column: Column, cell: T): T {
  if (column.facet !== 'sort' || cell === null) return cell;
  return (cell as string).replace(HIGH_UNITS, (unit) => {
    const code = unit.charCodeAt(0);
    return String.fromCharCode(code >= 0xe000 ? code - 0x800 : code + 0x2000);
  }) as T;
}

export function compareCells(a: Cell = null, b: Cell = null): number {
  if (a === b) return 0;
  return a === null || (b !== null && a < b) ? -1 : 1;
}

export function comparatorOf(
  layout: Layout,
  order: readonly Order[],
): (a: Entry, b: Entry) => number {
  const keys = order.map(({ column, descending }) => ({
    at: layout.columns.indexOf(column),
    sign: descending ? -1 : 1,
  }));
  return (a, b) => {
    for (const { at, sign } of keys) {
      const difference = compareCells(a.cells[at], b.cells[at]);
      if (difference !== 0) return difference * sign;
    }
    return 0;
  };
}

export function predicateOf(layout: Layout, condition: Condition): (entry: Entry) => boolean {
  if (!('column' in condition)) {
    if (condition.op === 'not') {
      const holds = predicateOf(layout, condition.of);
      return (entry) => !holds(entry);
    }
    const parts = condition.of.map((part) => predicateOf(layout, part));
    return condition.op === 'and'
      ? (entry) => parts.every((holds) => holds(entry))
      : (entry) => parts.some((holds) => holds(entry));
  }
  const { column } = condition;
  const at = layout.columns.indexOf(column);
  if (condition.op === 'null') return ({ cells }) => cells[at] === null;
  if (condition.op === 'in') {
    const values = new Set<unknown>(condition.values.map((value) => comparable(column, value)));
    return ({ cells }) => values.has(cells[at]);
  }
  const holds = RELATIONS[condition.op];
  const value = comparable(column, condition.value);
  return ({ cells }) => cells[at] !== null && holds(cells[at] as Scalar, value);
}
