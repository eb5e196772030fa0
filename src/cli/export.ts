import { createWriteStream } from 'node:fs';
import { rename, rm, stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { codeOf } from '../shared/domain/errors.js';
import { schemaOf } from '../shared/domain/schema.js';
import type { Pair } from '../shared/formats/form.js';
import { readExportRequest } from '../shared/formats/list-query.js';
import { listWriter, streamList } from '../shared/formats/list-writer.js';
import { withService, type ApplicationFlags } from './application.js';
import { formatOfFile } from './file-format.js';
import { withProgress } from './progress.js';

export function exportCommand(
  resource: string,
  pairs: readonly Pair[],
  flags: ApplicationFlags & { output?: string },
): Promise<void> {
  const { output } = flags;
  const implied = output && !pairs.some(([name]) => name === 'format') && formatOfFile(output);
  return withService(resource, flags, async (service) => {
    const schema = schemaOf(service.entity);
    const { query, format, escape } = readExportRequest(
      schema,
      implied ? [...pairs, ['format', implied]] : pairs,
    );
    const showsBar = process.stderr.isTTY && (output !== undefined || !process.stdout.isTTY);
    const total = showsBar ? await service.count(query.where) : 0;
    await withProgress('Exporting', (report) => {
      const onProgress = showsBar ? (done: number) => report(done, total) : undefined;
      const chunks = streamList(
        listWriter(schema, format, escape),
        service.iterate(query),
        onProgress,
      );
      return output === undefined ? toStandardOutput(chunks) : toFile(chunks, output);
    });
  });
}

async function toStandardOutput(chunks: AsyncIterable<string>): Promise<void> {
  try {
    await pipeline(chunks, process.stdout, { end: false });
  } catch (error) {
    // As after `| head`.
    if (codeOf(error) !== 'EPIPE') throw error;
  }
}

/** A failed export leaves any earlier file of that name as it was. */
async function toFile(chunks: AsyncIterable<string>, path: string): Promise<void> {
  const present = await stat(path).catch(() => undefined);
  if (present && !present.isFile()) return pipeline(chunks, createWriteStream(path));
  const partial = `${path}.${process.pid}.partial`;
  try {
    await pipeline(chunks, createWriteStream(partial));
    await rename(partial, path);
  } finally {
    await rm(partial, { force: true });
  }
}
