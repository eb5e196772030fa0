import { AppModule } from '../../src/app.module.js';
import { createStore } from '../../src/persistence/create-store.js';
import { featuresOf } from '../../src/persistence/persistence.module.js';
import { parseStorage } from '../../src/shared/config/storage.js';
import { defer } from './stores.js';

/** Opens a store in this process. `store.repository(Entity)` then gives any of its features. */
export async function openStore(storage, features = featuresOf(AppModule)) {
  const store = await createStore(parseStorage(storage), features);
  await store.open();
  defer(() => store.close());
  return store;
}
