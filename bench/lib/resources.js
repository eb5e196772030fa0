import { mkdirSync, mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { constants } from 'node:os';
import { join } from 'node:path';
import { RESULTS_DIR } from './paths.js';

const releases = [];
let interrupted = false;

export function onRelease(release) {
  releases.push(release);
}

async function drain() {
  while (releases.length > 0) {
    await releases
      .pop()()
      .catch((error) => console.error(`bench: could not clean up: ${error.message}`));
  }
}

/** Stops processes, drops databases and removes folders, newest first. */
export async function releaseAll() {
  // After a signal its handler cleans up and exits; the run must not go on to another suite.
  if (interrupted) await new Promise(() => {});
  await drain();
}

/** Not under the system's temporary folder: that is often in memory, where a sync costs nothing. */
export function scratchDir() {
  mkdirSync(RESULTS_DIR, { recursive: true });
  const dir = mkdtempSync(join(RESULTS_DIR, '.scratch-'));
  onRelease(() => rm(dir, { recursive: true, force: true }));
  return dir;
}

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, async () => {
    if (interrupted) return;
    interrupted = true;
    await drain();
    process.exit(128 + constants.signals[signal]);
  });
}
