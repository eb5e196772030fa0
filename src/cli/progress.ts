import { Presets, SingleBar } from 'cli-progress';

const QUIET_MS = 500;

/** Shows a bar on standard error, if that is a terminal and the work is not over at once. */
export async function withProgress<R>(
  label: string,
  work: (report: (done: number, total: number) => void) => Promise<R>,
): Promise<R> {
  const format = `${label} {bar} {percentage}%`;
  const bar = new SingleBar(
    { format, stream: process.stderr, clearOnComplete: true, linewrap: true },
    Presets.shades_classic,
  );
  const start = performance.now();
  let shown = false;
  try {
    return await work((done, total) => {
      if (!process.stderr.isTTY || performance.now() - start < QUIET_MS) return;
      if (!shown) bar.start(total, done);
      shown = true;
      bar.update(done);
    });
  } finally {
    if (shown) bar.stop();
  }
}
