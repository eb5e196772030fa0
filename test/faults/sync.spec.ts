import { basename, dirname } from 'node:path';
import { serve } from '../support/program.js';
import { faultyDisk, NO_FAULTY_DISK } from './faulty-disk.js';
import { describeUnless } from './support.js';

/** Makes one write of every kind, and stops. Gives what the disk saw. */
async function traceOfWrites(kind) {
  const disk = faultyDisk(kind);
  const server = await serve(disk.env);
  const operations = [{ op: 'create', resource: 'tasks', body: { description: 'Read' } }];
  const answers = [
    await server.post('/api/books', { title: 'Emma' }),
    await server.put('/api/books/1', { title: 'Persuasion' }),
    await server.patch('/api/books/1', { title: 'Sanditon' }),
    await server.delete('/api/books/1'),
    await server.post('/api/batch', { operations }),
    await server.post('/api/books/import', 'title\nEmma\n', { 'content-type': 'text/csv' }),
  ];
  expect(answers.map(({ status }) => status)).toEqual([201, 200, 200, 204, 200, 200]);
  await server.stop();
  return disk.trace();
}

// kill -9 leaves the system's cache intact, so only the order of calls shows what a power cut would do.
describeUnless(NO_FAULTY_DISK, 'the order of writes and syncs', () => {
  test.each([
    ['json', 'journal'],
    ['sqlite', 'store-wal'],
  ])('%s writes and syncs its log before each answer', async (kind, log) => {
    const events = (await traceOfWrites(kind))
      .filter(([event, path]) => event === 'answer' || basename(path) === log)
      .map(([event]) => event);

    const beforeAnswers = events.join(' ').split('answer').slice(0, -1);
    expect(beforeAnswers).toEqual(Array(6).fill(expect.stringMatching(/write (sync )+$/)));
  });

  test('json syncs each file before its rename, and its folder before the next', async () => {
    const unsynced = new Set();
    const renamed = [];
    for (const [event, path, newPath] of await traceOfWrites('json')) {
      if (event === 'write' && basename(path) !== 'journal') unsynced.add(path);
      if (event === 'sync') unsynced.delete(path);
      if (event !== 'rename') continue;
      expect([...unsynced]).toEqual([]);
      unsynced.add(dirname(newPath));
      renamed.push(basename(newPath));
    }
    expect([...unsynced]).toEqual([]);
    expect(renamed).toContain('books.json');
    expect(renamed.slice(-2)).toEqual(['store.json', 'journal']);
  });
});
