import { setTimeout as sleep } from 'node:timers/promises';
import type { Changes, Draft, Entity, NewRecord, Values } from './entity.js';
import { fault, isRecord, PreconditionError, refuse, StaleError } from './errors.js';
import { Events, type AfterEvent, type ServiceEvents } from './events.js';
import { ReadOnlyService } from './read-only.service.js';
import type { Repository } from './repository.js';
import { schemaOf, type Schema } from './schema.js';
import { Validator } from './validator.js';

/** Must hold for the stored record. It is checked atomically with the write. */
export type Precondition<T> = (current: T) => boolean;

/** Where a resource's rules live. HTTP, batches, imports and plain code all write through it. */
export class BaseService<
  T extends Entity,
  TRepository extends Repository<T> = Repository<T>,
> extends ReadOnlyService<T, TRepository> {
  readonly #schema: Schema = schemaOf(this.entity);
  readonly #validator = new Validator(this.#schema);
  readonly #events = new Events<T>(this.constructor.name);

  /** Returns a function that removes the listener. */
  on<Name extends keyof ServiceEvents<T>>(
    name: Name,
    listener: (event: ServiceEvents<T>[Name]) => unknown,
  ): () => void {
    return this.#events.on(name, listener);
  }

  /** Runs `work` as all or nothing, across every service on the same store. */
  transaction<R>(work: () => Promise<R>): Promise<R> {
    return this.repository.transaction(work);
  }

  async add(draft: Draft<T>): Promise<T> {
    const values = this.#validator.validate(draft, 'draft') as NewRecord<T>;
    // An insert is atomic by itself: only a listener's work needs a transaction around it.
    const record = await (this.#events.has('adding')
      ? this.transaction(async () => {
          await this.#events.before('adding', { record: Object.freeze(values) });
          return this.repository.add(values);
        })
      : this.repository.add(values));
    if (this.#events.has('added')) await this.#announce('added', { record });
    return record;
  }

  /** Changes the fields given. If no value differs, nothing is written and no event fires. */
  async update(id: T['id'], changes: Changes<T>, precondition?: Precondition<T>): Promise<T> {
    const { id: idInBody, version, ...values } = this.#validator.validate(changes, 'changes');
    if (idInBody !== undefined && idInBody !== this.#schema.checkedId(id)) {
      refuse('id', 'mismatch', 'must be that of the record being changed');
    }
    return this.transaction(async () => {
      const previous = await this.#current(id, precondition);
      const differing = Object.entries(values).filter(
        ([name, value]) => value !== previous[name as keyof T],
      );
      if (differing.length === 0) return previous;
      if (version !== undefined) assertVersion(previous, version);

      const changed = Object.fromEntries(differing) as Partial<Values<T>>;
      const proposed = Object.freeze<T>({ ...previous, ...changed });
      this.#validator.validateChanged(proposed);
      await this.#events.before('updating', { record: proposed, previous });
      const record = await this.repository.update(id, changed);
      if (this.#events.has('updated')) await this.#announce('updated', { record, previous });
      return record;
    });
  }

  /** Sets every field. It goes through `update`, so a rule added there holds here too. */
  replace(id: T['id'], record: Changes<T>, precondition?: Precondition<T>): Promise<T> {
    // `update` refuses it. Spread, it would pass for a record with every field left out.
    if (!isRecord(record)) return this.update(id, record, precondition);
    const whole: Record<string, unknown> = { ...record };
    for (const field of this.#schema.fields) {
      if (whole[field.name] === undefined) whole[field.name] = field.default ?? null;
    }
    return this.update(id, whole as Changes<T>, precondition);
  }

  remove(id: T['id'], precondition?: Precondition<T>): Promise<void> {
    return this.transaction(async () => {
      const record = await this.#current(id, precondition);
      await this.#events.before('deleting', { record });
      // Only createdAt tells a record from its like under the same id, so let the clock move on.
      if (Date.parse(record.createdAt) === Date.now()) await sleep(2);
      await this.repository.remove(id);
      if (this.#events.has('deleted')) await this.#announce('deleted', { record });
    });
  }

  async #current(id: T['id'], precondition?: Precondition<T>): Promise<T> {
    const record = await this.repository.get(id);
    if (!record) throw this.#schema.notFound(id);
    if (precondition && !precondition(record)) {
      throw new PreconditionError(`The ${this.#schema.singular} has changed since it was read`);
    }
    return record;
  }

  #announce<Name extends AfterEvent>(name: Name, event: ServiceEvents<T>[Name]): Promise<void> {
    return this.repository.afterCommit(() => this.#events.after(name, event));
  }
}

export function assertVersion(record: Entity, version: unknown): void {
  if (version === record.version) return;
  const stale = fault('version', 'stale', `is now ${record.version}: read the record again`);
  throw new StaleError(stale.message, [stale]);
}
