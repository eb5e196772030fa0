import { copyStore } from '../persistence/copy.js';
import { createStore } from '../persistence/create-store.js';
import { featuresOf } from '../persistence/persistence.module.js';
import { parseStorage, type Storage } from '../shared/config/storage.js';
import { messageOf } from '../shared/domain/errors.js';
import { loadRoot, type ApplicationFlags } from './application.js';
import { withProgress } from './progress.js';

export async function copy(flags: ApplicationFlags & { from: string; to: string }): Promise<void> {
  const [from, to] = [durable('--from', flags.from), durable('--to', flags.to)];
  if (from.label === to.label) throw new Error('--from and --to are the same store');
  const features = featuresOf(await loadRoot(flags));
  const source = await createStore(from, features);
  const target = await createStore(to, features);
  try {
    await source.open({ readOnly: true });
    await target.open();
    const { copied, unregistered } = await withProgress('Copying', (report) =>
      copyStore(source, target, report),
    );
    const counts = Object.entries(copied).map(([name, count]) => `${count} ${name}`);
    console.log(`Copied ${counts.join(', ')} to ${to.label}, and both sides compare equal`);
    if (unregistered.length > 0) {
      console.error(
        `Not copied, as the application has no such resource (see --module): ${unregistered.join(', ')}`,
      );
    }
  } finally {
    await source.close();
    await target.close();
  }
}

function durable(flag: string, text: string): Storage {
  try {
    const storage = parseStorage(text);
    if (storage.kind === 'memory') throw new Error('cannot be memory, which is gone at exit');
    return storage;
  } catch (error) {
    throw new Error(`${flag} ${messageOf(error)}`, { cause: error });
  }
}
