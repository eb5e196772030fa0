import { setTimeout as sleep } from 'node:timers/promises';
import { withProgress } from '../../src/cli/progress.js';

/** What work that lasts a while writes to standard error. */
async function outputOfLongWork(isTTY) {
  const { stderr } = process;
  const wasTTY = stderr.isTTY;
  const write = jest.spyOn(stderr, 'write').mockReturnValue(true);
  stderr.isTTY = isTTY;
  try {
    await withProgress('Importing', async (report) => {
      await sleep(600);
      report(1, 4);
    });
    return write.mock.calls.map(([text]) => text).join('');
  } finally {
    stderr.isTTY = wasTTY;
    write.mockRestore();
  }
}

test('long work shows a bar on a terminal', async () => {
  expect(await outputOfLongWork(true)).toMatch(/Importing \S+ 25%/);
});

test('a pipe or a file gets no bar', async () => {
  expect(await outputOfLongWork(false)).toBe('');
});
