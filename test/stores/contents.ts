import { openStore } from '../support/open-store.js';

/** Opens a store of the sample application, gives `work` its repositories by name, and closes it. */
export async function withRepositories(storage, work) {
  const store = await openStore(storage);
  const named = store.layouts.map(({ schema }) => [schema.name, store.repository(schema.entity)]);
  try {
    return await work(Object.fromEntries(named));
  } finally {
    await store.close();
  }
}

/** Every record, by resource. */
export function contentsOf(storage) {
  return withRepositories(storage, async (repositories) => {
    const contents = {};
    for (const name in repositories) contents[name] = await repositories[name].find();
    return contents;
  });
}
