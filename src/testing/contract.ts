import type { Feature } from '../persistence/core/store.js';
import type { Entity, EntityClass } from '../shared/domain/entity.js';
import type { Repository } from '../shared/domain/repository.js';
import type { Cases } from './case.js';
import { FEATURES, Item, Note } from './entities.js';
import { filters } from './filters.cases.js';
import { ids } from './ids.cases.js';
import { order } from './order.cases.js';
import { records } from './records.cases.js';
import { transactions } from './transactions.cases.js';
import { uniqueness } from './uniqueness.cases.js';

export interface StoreUnderTest {
  /** The repositories of one store share its transactions. */
  repository<T extends Entity>(entity: EntityClass<T>): Repository<T>;
  close?(): unknown;
}

/** Called once for each case. It gives a store that has these resources, and no records. */
export type OpenStore = (features: readonly Feature[]) => StoreUnderTest | Promise<StoreUnderTest>;

/** As Jest, Vitest and node:test all have them. */
export interface TestRunner {
  readonly describe: (name: string, body: () => void) => unknown;
  readonly it: (name: string, body: () => Promise<void>) => unknown;
}

const TOPICS: Record<string, Cases> = { records, ids, uniqueness, filters, order, transactions };

/** Declares the tests that every store passes. None is optional. */
export function describeRepositoryContract(
  name: string,
  open: OpenStore,
  { describe, it }: TestRunner,
): void {
  const run = async (check: Cases[string]): Promise<void> => {
    const store = await open(FEATURES);
    try {
      await check({ items: store.repository(Item), notes: store.repository(Note) });
    } finally {
      await store.close?.();
    }
  };
  for (const [topic, cases] of Object.entries(TOPICS)) {
    describe(`${name}: ${topic}`, () => {
      for (const [title, check] of Object.entries(cases)) it(title, () => run(check));
    });
  }
}
