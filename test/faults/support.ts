import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** Waits for a condition, however slow the machine is. */
export async function until(condition) {
  const deadline = Date.now() + 50_000;
  while (!(await condition())) {
    if (Date.now() > deadline) throw new Error(`It never came true that ${condition}`);
    await sleep(20);
  }
}

/** Numbers from 0 up to 1, the same for the same seed. */
export function seeded(seed) {
  let state = seed;
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

export function findProgram(name, ...folders) {
  return [...(process.env.PATH ?? '').split(delimiter), ...folders]
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));
}

/** `describe`, unless the machine lacks something. Then the run says so, and in CI it fails. */
export function describeUnless(lack, name, tests) {
  if (!lack) return describe(name, tests);
  const message = `Not tested here: ${name}, because ${lack}`;
  if (process.env.TEST_REQUIRE_ALL) throw new Error(message);
  process.stderr.write(`${message}\n`);
  test.todo(message);
}
