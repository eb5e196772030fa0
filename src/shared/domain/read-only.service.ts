import type { Entity, EntityClass } from './entity.js';
import type { Query, Where } from './query.js';
import type { ReadOnlyRepository } from './repository.js';
import { schemaOf } from './schema.js';

export class ReadOnlyService<
  T extends Entity,
  TRepository extends ReadOnlyRepository<T> = ReadOnlyRepository<T>,
> {
  readonly entity: EntityClass<T>;

  constructor(protected readonly repository: TRepository) {
    this.entity = repository.entity;
  }

  count(where?: Where<T>): Promise<number> {
    return this.repository.count(where);
  }

  contains(id: T['id']): Promise<boolean> {
    return this.repository.contains(id);
  }

  /** Throws `NotFoundError` if there is no such record. */
  async get(id: T['id']): Promise<T> {
    const record = await this.repository.get(id);
    if (!record) throw schemaOf(this.entity).notFound(id);
    return record;
  }

  find(query?: Query<T>): Promise<T[]> {
    return this.repository.find(query);
  }

  iterate(query?: Query<T>): AsyncIterable<T> {
    return this.repository.iterate(query);
  }
}
