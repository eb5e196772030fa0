import type { BaseService } from '../domain/base.service.js';
import type { Row } from '../domain/entity.js';
import { schemaOf } from '../domain/schema.js';
import type { Format } from '../formats/media-types.js';
import { assertFaultless } from '../formats/parameters.js';
import { ColumnMap } from './column-map.js';
import type { ImportOptions } from './options.js';
import { RowReader, type ReadRow } from './row-reader.js';
import { IdCollision, RowWriter } from './row-writer.js';
import { openSource } from './sources/open-source.js';
import { Tally, type ImportReport } from './tally.js';
import { TextFile, type OnProgress } from './text-file.js';

/** It is on disk, so that a slow upload holds no lock and the file can be read twice. */
export interface ImportFile {
  readonly path: string;
  readonly format?: Format;
  readonly charset?: string;
  readonly onProgress?: OnProgress;
}

/** One reading of the file, by which rows it writes. */
type Pass = (row: ReadRow) => boolean;

const IN_ORDER: Pass[] = [() => true];
const GIVEN_IDS_FIRST: Pass[] = [({ values }) => !!values.id, ({ values }) => !values.id];

/** Rolls a dry run back. */
class DryRun extends Error {
  constructor(readonly report: ImportReport) {
    super();
  }
}

/** Writes a file's records through the service, all or nothing. */
export async function importFile(
  service: BaseService<Row>,
  { path, format, charset, onProgress }: ImportFile,
  options: ImportOptions,
): Promise<ImportReport> {
  const schema = schemaOf(service.entity);
  const columns = new ColumnMap(schema, options);
  const source = await openSource(
    await TextFile.open(path, options.encoding, charset),
    { resource: schema.name, from: options.from, score: (names) => columns.score(names) },
    format,
  );
  if (source.header) assertFaultless(columns.checkHeader(source.header));
  const reader = new RowReader(schema, source, columns, options);

  const write = async (passes: readonly Pass[]): Promise<ImportReport> => {
    const writer = new RowWriter(service, options);
    const tally = new Tally(options);
    for (const takes of passes) {
      for await (const rows of source.batches(onProgress)) {
        for (const row of rows) {
          const read = reader.read(row) ?? (await reader.readSettled(row));
          try {
            if (takes(read)) tally.counts[await writer.store(read)]++;
          } catch (error) {
            tally.note(row.row, error);
          }
        }
        if (tally.isFull) break;
      }
    }
    tally.refuseIfFaulty();
    assertFaultless(columns.checkMapped());
    const report = tally.report([...columns.ignored]);
    if (options.dryRun) throw new DryRun(report);
    return report;
  };

  const attempt = (passes: readonly Pass[]): Promise<ImportReport> =>
    service
      .transaction(() => write(passes))
      .catch((error: unknown) => {
        if (error instanceof DryRun) return error.report;
        if (error instanceof IdCollision && passes === IN_ORDER) return attempt(GIVEN_IDS_FIRST);
        throw error;
      });
  return attempt(IN_ORDER);
}
