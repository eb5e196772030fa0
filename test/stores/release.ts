import { BaseService, createTable, Entity, migration, Resource } from '../../src/index.js';
import { openStore } from '../support/open-store.js';

/** One release of an application with the resource `orders`. Each list of steps is a migration. */
export function featuresWith(fields, ...history) {
  class Order extends Entity {}
  for (const [name, decorate] of Object.entries(fields)) decorate(Order.prototype, name);
  Resource('orders', { id: 'integer' })(Order);
  const migrations = history.map((steps, n) => migration(`Step${1797850000000 + n}`, ...steps));
  return [{ entity: Order, migrations }];
}

export function ordersTable(fields) {
  return [createTable('orders', 'integer', fields)];
}

/** Starts a release, runs `work` on its service, and stops it. */
export async function withRelease(storage, features, work = (orders) => orders.find()) {
  const store = await openStore(storage, features);
  try {
    return await work(new BaseService(store.repository(features[0].entity)));
  } finally {
    await store.close();
  }
}
