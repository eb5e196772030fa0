import type { Column, Layout } from '../core/columns.js';
import type { Condition, Plan } from '../core/plan.js';
import { comparable, comparatorOf, compareCells, predicateOf, type Entry } from './entry.js';
import type { OrderedIndex, Range } from './ordered-index.js';

export type Indexes = ReadonlyMap<Column, OrderedIndex>;

/** The ranges of one index that hold every match. */
interface Path {
  readonly column: Column;
  readonly ranges: readonly Range[];
}

export function select(layout: Layout, indexes: Indexes, plan: Plan): Entry[] {
  const wanted = plan.offset + (plan.limit ?? Infinity);
  const [leading] = plan.order;
  const matches = predicateOf(layout, { op: 'and', of: plan.where });
  const compare = comparatorOf(layout, plan.order);
  const { column, ranges } = choosePath(layout, indexes, plan.where, leading?.column);
  const at = layout.columns.indexOf(column);
  const leads = column === leading?.column && ranges.length === 1;
  const descending = leads && leading.descending;
  const sorted = leads && plan.order.length <= 2 && plan.order.at(-1)?.descending === descending;
  const isIndexOrder = sorted && (plan.order.length === 1 || plan.order[1]?.column === layout.id);

  let found: Entry[] = [];
  let worst: Entry | undefined;
  const visit = (entry: Entry): boolean => {
    if (leads && found.length >= wanted) {
      // The rest can only come later, unless it ties on the leading key.
      if (isIndexOrder || entry.cells[at] !== found.at(-1)?.cells[at]) return false;
    }
    if (!matches(entry) || (worst && compare(entry, worst) > 0)) return true;
    found.push(entry);
    if (found.length > 2 * wanted + 256) {
      found = found.sort(compare).slice(0, wanted);
      worst = found.at(-1);
    }
    return true;
  };
  for (const range of ranges) indexes.get(column)?.scan(range, descending, visit);
  return (isIndexOrder ? found : found.sort(compare)).slice(plan.offset, wanted);
}

export function count(layout: Layout, indexes: Indexes, where: readonly Condition[]): number {
  const matches = predicateOf(layout, { op: 'and', of: where });
  const { column, ranges } = choosePath(layout, indexes, where);
  let total = 0;
  for (const range of ranges) {
    indexes.get(column)?.scan(range, false, (entry) => {
      if (matches(entry)) total++;
      return true;
    });
  }
  return total;
}

/** Prefers exact values, then the index that gives the order, then any bounded range. */
function choosePath(
  layout: Layout,
  indexes: Indexes,
  where: readonly Condition[],
  leading?: Column,
): Path {
  let bounded: Column | undefined;
  for (const condition of where) {
    if (!('column' in condition) || !indexes.has(condition.column)) continue;
    const { column } = condition;
    if (condition.op === 'eq' || condition.op === 'in') {
      const values = condition.op === 'in' ? [...new Set(condition.values)] : [condition.value];
      const cells = values.map((value) => comparable(column, value));
      return { column, ranges: cells.map((cell) => ({ low: cell, high: cell })) };
    }
    bounded ??= column;
  }
  const column = leading && indexes.has(leading) ? leading : (bounded ?? layout.id);
  return { column, ranges: [rangeOf(column, where)] };
}

function rangeOf(column: Column, where: readonly Condition[]): Range {
  let { low, high }: Range = {};
  for (const condition of where) {
    if (!('value' in condition) || condition.column !== column) continue;
    const cell = comparable(column, condition.value);
    if (condition.op.startsWith('gt') && compareCells(cell, low) > 0) low = cell;
    if (condition.op.startsWith('lt') && (high === undefined || compareCells(cell, high) < 0)) {
      high = cell;
    }
  }
  return { low, high };
}
