import { execFileSync } from 'node:child_process';
import { readFileSync, realpathSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../support/stores.js';
import { findProgram } from './support.js';

const COMPILER = findProgram('cc');

export const NO_FAULTY_DISK =
  (process.platform !== 'linux' && 'this is not Linux') || (!COMPILER && 'there is no C compiler');

let library;

/** A new store on a disk that fails on demand. Serve it with `env`. */
export function faultyDisk(kind) {
  if (!library) {
    library = join(scratchFolder(), 'faulty-disk.so');
    const source = join(__dirname, 'faulty-disk.c');
    execFileSync(COMPILER, ['-shared', '-fPIC', '-o', library, source, '-ldl']);
  }
  const folder = realpathSync(scratchFolder());
  const controls = scratchFolder();
  const [faults, trace] = [join(controls, 'faults'), join(controls, 'trace')];
  const fail = (...names) => {
    writeFileSync(`${faults}.next`, names.join());
    renameSync(`${faults}.next`, faults);
  };
  return {
    folder,
    env: {
      STORAGE: `${kind}:${join(folder, 'store')}`,
      LD_PRELOAD: library,
      DISK_FOLDER: folder,
      DISK_FAULTS: faults,
      DISK_TRACE: trace,
      // Writes through io_uring would pass the C library by.
      UV_USE_IO_URING: '0',
    },
    fail,
    mend: () => fail(),
    /** What has happened so far, as `[event, path, newPath]`. */
    trace: () =>
      readFileSync(trace, 'utf8')
        .split('\n')
        .slice(0, -1)
        .map((line) => line.split('\t')),
  };
}
