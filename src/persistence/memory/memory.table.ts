import type { Id, Row } from '../../shared/domain/entity.js';
import type { Column, Layout } from '../core/columns.js';
import type { Table } from '../core/engine.js';
import type { Condition, Plan } from '../core/plan.js';
import { entryOf, type Entry } from './entry.js';
import { OrderedIndex } from './ordered-index.js';
import { count, select, type Indexes } from './select.js';

/** One resource's records. A transaction changes a copy, so readers never see it half done. */
export class MemoryTable implements Table {
  private readonly byId: OrderedIndex;

  constructor(
    readonly layout: Layout,
    private readonly indexes: Indexes = new Map(
      [...layout.unique, ...layout.indexed].map((column) => [
        column,
        new OrderedIndex(layout.columns.indexOf(column)),
      ]),
    ),
  ) {
    this.byId = indexes.get(layout.id) ?? new OrderedIndex(0);
  }

  copy(): MemoryTable {
    const copies = new Map<Column, OrderedIndex>();
    for (const [column, index] of this.indexes) copies.set(column, index.copy());
    return new MemoryTable(this.layout, copies);
  }

  get(id: Id): Promise<Row | undefined> {
    return Promise.resolve(this.byId.first(id)?.record);
  }

  find(plan: Plan): Promise<Row[]> {
    return Promise.resolve(select(this.layout, this.indexes, plan).map(({ record }) => record));
  }

  count(where: readonly Condition[]): Promise<number> {
    const all = where.length === 0;
    return Promise.resolve(all ? this.byId.size : count(this.layout, this.indexes, where));
  }

  /** Returns the column that another record has taken, if that stops the write. */
  put(record: Row, kind: 'new' | 'stored'): Column | undefined {
    const entry = entryOf(this.layout, record);
    const previous = kind === 'stored' ? this.byId.first(record.id) : undefined;
    for (const column of this.layout.unique) {
      const cell = entry.cells[this.layout.columns.indexOf(column)] ?? null;
      const holder = cell === null ? undefined : this.indexes.get(column)?.first(cell);
      if (holder && holder !== previous) return column;
    }
    this.unlink(previous);
    for (const index of this.indexes.values()) index.add(entry);
    return undefined;
  }

  delete(id: Id): void {
    this.unlink(this.byId.first(id));
  }

  /** In the order of their ids. */
  records(): Row[] {
    const records: Row[] = [];
    this.byId.scan({}, false, ({ record }) => records.push(record) > 0);
    return records;
  }

  private unlink(entry: Entry | undefined): void {
    if (entry) for (const index of this.indexes.values()) index.delete(entry);
  }
}
