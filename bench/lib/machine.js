import { cpus, totalmem, type } from 'node:os';

export function describeMachine() {
  const memory = Math.round(totalmem() / 2 ** 30);
  const processor = `${cpus().length} cores of ${cpus()[0].model.trim()}`;
  return `${processor}, ${memory} GiB, ${type()}, Node ${process.versions.node}`;
}
