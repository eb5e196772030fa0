import type { Entity, EntityClass } from '../../shared/domain/entity.js';
import { ExtendedRepository, type Repository } from '../../shared/domain/repository.js';
import { Store } from '../core/store.js';
import { MemoryEngine } from './memory.engine.js';

/** Gives repositories that share transactions, for a unit test of a rule that spans resources. */
export class InMemoryStore {
  readonly #store = new Store('memory', new MemoryEngine());

  repository<T extends Entity>(entity: EntityClass<T>): Repository<T> {
    return this.#store.repository(entity);
  }
}

/** The `memory` store's repository, for unit tests. It needs no Nest application. */
export class InMemoryRepository<T extends Entity> extends ExtendedRepository<T> {
  constructor(entity: EntityClass<T>) {
    super(new InMemoryStore().repository(entity));
  }
}
