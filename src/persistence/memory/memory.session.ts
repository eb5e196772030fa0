import type { Id, Row } from '../../shared/domain/entity.js';
import type { Layout } from '../core/columns.js';
import type { WritableTable } from '../core/engine.js';
import type { GroupSession } from '../core/group-writer.js';
import { MemoryTable } from './memory.table.js';

/** Everything in the store at one moment, by resource name. It is replaced, never changed. */
export interface State {
  readonly tables: ReadonlyMap<string, MemoryTable>;
  readonly lastIds: Readonly<Record<string, number>>;
}

/** A record that was stored, or the id of one that was deleted. */
export type Change = readonly [resource: string, what: Row | Id];

export function tableIn(state: State, layout: Layout): MemoryTable {
  return state.tables.get(layout.schema.name) ?? new MemoryTable(layout);
}

export class MemorySession implements GroupSession {
  /** Tables that this session alone holds, and may change in place. */
  private drafts = new Map<string, MemoryTable>();
  private readonly changes: Change[] = [];

  constructor(
    private state: State,
    private readonly publish: (state: State, changes: readonly Change[]) => Promise<void>,
  ) {}

  table(layout: Layout): WritableTable {
    const { name } = layout.schema;
    const current = (): MemoryTable => this.drafts.get(name) ?? tableIn(this.state, layout);
    const put = (record: Row, kind: 'new' | 'stored'): boolean => {
      if (this.draft(layout).put(record, kind)) return false;
      this.changes.push([name, record]);
      return true;
    };
    return {
      get: (id) => current().get(id),
      find: (plan) => current().find(plan),
      count: (where) => current().count(where),
      insert: (record) => Promise.resolve(put(record, 'new')),
      insertMany: (records) => Promise.resolve(records.every((record) => put(record, 'new'))),
      replace: (record) => Promise.resolve(put(record, 'stored')),
      delete: (id) => {
        this.draft(layout).delete(id);
        this.changes.push([name, id]);
        return Promise.resolve();
      },
    };
  }

  lastId({ schema }: Layout): Promise<number> {
    return Promise.resolve(this.state.lastIds[schema.name] ?? 0);
  }

  setLastId({ schema }: Layout, id: number): void {
    this.state = { ...this.state, lastIds: { ...this.state.lastIds, [schema.name]: id } };
  }

  resources(): Promise<string[]> {
    return Promise.resolve(Object.keys(this.state.lastIds));
  }

  async savepoint<R>(work: () => Promise<R>): Promise<R> {
    const saved = this.settle();
    const { length } = this.changes;
    try {
      return await work();
    } catch (error) {
      this.state = saved;
      this.drafts.clear();
      this.changes.length = length;
      throw error;
    }
  }

  commit(): Promise<void> {
    return this.publish(this.settle(), this.changes);
  }

  private draft(layout: Layout): MemoryTable {
    const draft = this.drafts.get(layout.schema.name) ?? tableIn(this.state, layout).copy();
    this.drafts.set(layout.schema.name, draft);
    return draft;
  }

  /** Gives up the drafts to a new state, so that the next write copies them again. */
  private settle(): State {
    if (this.drafts.size > 0) {
      this.state = { ...this.state, tables: new Map([...this.state.tables, ...this.drafts]) };
      this.drafts = new Map();
    }
    return this.state;
  }
}
