import type { Entity, EntityClass } from '../../shared/domain/entity.js';
import { explain } from '../../shared/domain/errors.js';
import type { Repository } from '../../shared/domain/repository.js';
import { schemaOf } from '../../shared/domain/schema.js';
import { Layout } from './columns.js';
import type { Engine } from './engine.js';
import { inOrder, type Migration } from './migration.js';
import { StoreRepository } from './store.repository.js';
import { Transactions } from './transactions.js';

/** A resource as persistence sees it. */
export interface Feature<T extends Entity = Entity> {
  readonly entity: EntityClass<T>;
  readonly migrations: readonly Migration[];
}

/** One place where records are kept, with the repositories that share its transactions. */
export class Store {
  private readonly registered = new Map<string, Layout>();
  private readonly migrations = new Set<Migration>();
  private readonly transactions: Transactions;

  constructor(
    /** Names the store, with no password. */
    readonly label: string,
    readonly engine: Engine,
  ) {
    this.transactions = new Transactions(engine);
  }

  get layouts(): Layout[] {
    return [...this.registered.values()];
  }

  /** Registers a resource, which must happen before `open`. */
  repository<T extends Entity>(
    entity: EntityClass<T>,
    migrations: readonly Migration[] = [],
  ): Repository<T> {
    const schema = schemaOf(entity);
    const layout = this.registered.get(schema.name) ?? new Layout(schema);
    if (layout.schema !== schema) throw new TypeError(`Two resources are named ${schema.name}`);
    this.registered.set(schema.name, layout);
    for (const migration of migrations) this.migrations.add(migration);
    return new StoreRepository<T>(layout, this.engine, this.transactions);
  }

  async open({ readOnly = false } = {}): Promise<void> {
    try {
      const migrations = inOrder([...this.migrations]);
      await this.engine.open({ layouts: this.layouts, migrations, readOnly });
    } catch (error) {
      await this.close().catch(() => undefined);
      throw new Error(`Cannot open ${this.label}: ${explain(error)}`, { cause: error });
    }
  }

  close(): Promise<void> {
    return this.engine.close();
  }
}
