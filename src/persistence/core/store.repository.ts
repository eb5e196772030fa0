import { v7 as uuidV7 } from 'uuid';
import type {
  Entity,
  EntityClass,
  Id,
  NewRecord,
  Row,
  Values,
} from '../../shared/domain/entity.js';
import { DuplicateError, UnavailableError } from '../../shared/domain/errors.js';
import type { Query, Where } from '../../shared/domain/query.js';
import type { Repository } from '../../shared/domain/repository.js';
import { cellOf, type Layout } from './columns.js';
import type { Engine, Session, Table } from './engine.js';
import { planQuery, planWhere, type Condition } from './plan.js';
import type { Transactions } from './transactions.js';

/** Pages grow while iterating, because an order that has no index costs a scan for each. */
const FIRST_PAGE = 250;
const LARGEST_PAGE = 8000;

/** The one repository, for every resource on every store. */
export class StoreRepository<T extends Entity> implements Repository<T> {
  readonly entity: EntityClass<T>;

  constructor(
    private readonly layout: Layout,
    private readonly engine: Engine,
    private readonly transactions: Transactions,
  ) {
    this.entity = layout.schema.entity as EntityClass<T>;
  }

  async count(where?: Where<T>): Promise<number> {
    const conditions = planWhere(this.layout, where);
    return this.read((table) => table.count(conditions));
  }

  async contains(id: T['id']): Promise<boolean> {
    return (await this.get(id)) !== undefined;
  }

  async get(id: T['id']): Promise<T | undefined> {
    const key = this.layout.schema.checkedId(id);
    return (await this.read((table) => table.get(key))) as T | undefined;
  }

  async find(query: Query<T> = {}): Promise<T[]> {
    const plan = planQuery(this.layout, query as Query<Row>);
    return (await this.read((table) => table.find(plan))) as Entity[] as T[];
  }

  async *iterate(query: Query<T> = {}): AsyncIterable<T> {
    let next = query;
    let left = query.limit ?? Infinity;
    for (let size = FIRST_PAGE; ; size = Math.min(size * 2, LARGEST_PAGE)) {
      const page = await this.find({ ...next, limit: Math.min(size, left) });
      for (const record of page) yield record;
      left -= page.length;
      if (page.length < size) return;
      next = { ...query, offset: 0, after: page.at(-1) };
    }
  }

  async add(values: NewRecord<T>): Promise<T> {
    const { layout } = this;
    const given = values.id === undefined ? undefined : layout.schema.checkedId(values.id);
    return await this.transactions.write(async (session) => {
      const lastId = layout.id.field.type === 'integer' ? await session.lastId(layout) : undefined;
      const id = given ?? (lastId === undefined ? uuidV7() : this.idAfter(lastId));
      const createdAt = now();
      const record = this.compose(id, values, 1, createdAt, createdAt);
      for (let attempt = 1; !(await session.table(layout).insert(record)); attempt++) {
        await this.refuseTaken(session, record, 'new', attempt);
      }
      if (lastId !== undefined && (id as number) > lastId) session.setLastId(layout, id as number);
      return record as Entity as T;
    });
  }

  update(id: T['id'], changes: Partial<Values<T>>): Promise<T> {
    return this.change(id, async (session, current) => {
      const given = Object.entries(changes).filter(([, value]) => value !== undefined);
      const values = { ...current, ...Object.fromEntries(given) };
      const record = this.compose(
        current.id,
        values,
        current.version + 1,
        current.createdAt,
        now(),
      );
      for (let attempt = 1; !(await session.table(this.layout).replace(record)); attempt++) {
        await this.refuseTaken(session, record, 'stored', attempt);
      }
      return record as Entity as T;
    });
  }

  remove(id: T['id']): Promise<void> {
    return this.change(id, (session, current) => session.table(this.layout).delete(current.id));
  }

  transaction<R>(work: () => Promise<R>): Promise<R> {
    return this.transactions.run(work);
  }

  afterCommit(task: () => Promise<void>): Promise<void> {
    return this.transactions.afterCommit(task);
  }

  private read<R>(work: (table: Table) => Promise<R>): Promise<R> {
    const scope = this.transactions.current();
    if (!scope) return work(this.engine.table(this.layout));
    return scope.step((session) => work(session.table(this.layout)));
  }

  private async change<R>(
    id: Id,
    work: (session: Session, current: Row) => Promise<R>,
  ): Promise<R> {
    const key = this.layout.schema.checkedId(id);
    return this.transactions.write(async (session) => {
      const current = await session.table(this.layout).get(key);
      if (!current) throw this.layout.schema.notFound(key);
      return work(session, current);
    });
  }

  private compose(id: Id, values: object, version: number, created: string, updated: string): Row {
    const record: Record<string, unknown> = { id };
    for (const { name } of this.layout.schema.fields) {
      record[name] = (values as Row)[name] ?? null;
    }
    record.version = version;
    record.createdAt = created;
    record.updatedAt = updated;
    return Object.freeze(record) as Row;
  }

  private idAfter(lastId: number): number {
    if (lastId < Number.MAX_SAFE_INTEGER) return lastId + 1;
    throw new UnavailableError(
      `The ids of ${this.layout.schema.name} are used up: give a free one`,
    );
  }

  /**
   * Names every field that made the store refuse a write, since databases name one at most.
   * It returns if the rival has gone in the meantime, and then the write is worth another try.
   */
  private async refuseTaken(
    session: Session,
    record: Row,
    kind: 'new' | 'stored',
    attempt: number,
  ): Promise<void> {
    const { layout } = this;
    const itself: Condition = { op: 'eq', column: layout.id, value: record.id };
    const others: Condition[] = kind === 'new' ? [] : [{ op: 'not', of: itself }];
    const taken: string[] = [];
    for (const column of layout.unique) {
      const value = cellOf(column, record);
      if (value === null) continue;
      const rivals = await session.table(layout).count([{ op: 'eq', column, value }, ...others]);
      if (rivals > 0) taken.push(column.field.name);
    }
    if (taken.length > 0) throw DuplicateError.of(taken);
    // No declared field explains it, so someone has added a unique index to the table.
    if (attempt === 3) throw new DuplicateError('A unique index of the store refused the record');
  }
}

let clock = { time: 0, text: '' };

/** Formatting a date is slow, and many writes share a millisecond. */
function now(): string {
  const time = Date.now();
  if (time !== clock.time) clock = { time, text: new Date(time).toISOString() };
  return clock.text;
}
