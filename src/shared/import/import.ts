import type { BaseService } from '../domain/base.service.js';
import type { Row } from '../domain/entity.js';
import {
  DomainError,
  DuplicateError,
  faultsOf,
  InvalidError,
  type Fault,
} from '../domain/errors.js';
import { check, normalize } from '../domain/field-rules.js';
import { schemaOf, type Schema } from '../domain/schema.js';
import { withOtherFaults } from '../domain/validator.js';
import { MAX_IMPORT_ERRORS } from '../formats/limits.js';
import type { Format } from '../formats/media-types.js';
import { assertFaultless } from '../formats/parameters.js';
import { ColumnMap } from './column-map.js';
import { csvSource } from './csv-source.js';
import type { ImportOptions } from './options.js';
import { RowReader, type ReadRow } from './row-reader.js';
import { detectFormat, jsonSource, ndjsonSource, xmlSource, type Source } from './source.js';
import { TextFile } from './text-file.js';

/** It is on disk, so that a slow upload holds no lock and the file can be read twice. */
export interface ImportFile {
  readonly path: string;
  readonly format?: Format;
  readonly charset?: string;
  readonly onProgress?: (bytes: number, total: number) => void;
}

export interface ImportReport {
  created: number;
  updated: number;
  skipped: number;
  ignoredColumns: string[];
  errors: Fault[];
}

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
  const file = await TextFile.open(path, options.encoding, charset);
  const source = await {
    csv: () => csvSource(file, (cells) => columns.score(cells)),
    json: () => jsonSource(file, schema.name, options.from),
    ndjson: () => ndjsonSource(file),
    xml: () => xmlSource(file),
  }[detectFormat(await file.head(), format)]();
  if (source.header) assertFaultless(columns.checkHeader(source.header));
  file.onProgress = onProgress;

  try {
    return await service.transaction(async () => {
      const report = await new ImportRun(service, schema, columns, options).run(source);
      if (options.dryRun) throw new DryRun(report);
      return report;
    });
  } catch (error) {
    if (error instanceof DryRun) return error.report;
    throw error;
  }
}

class ImportRun {
  private readonly report: ImportReport = {
    created: 0,
    updated: 0,
    skipped: 0,
    ignoredColumns: [],
    errors: [],
  };
  private readonly refusals: Record<'invalid' | 'duplicate', Fault[]> = {
    invalid: [],
    duplicate: [],
  };

  constructor(
    private readonly service: BaseService<Row>,
    private readonly schema: Schema,
    private readonly columns: ColumnMap,
    private readonly options: ImportOptions,
  ) {}

  async run(source: Source): Promise<ImportReport> {
    const reader = new RowReader(this.schema, source, this.columns, this.options);
    for await (const rows of source.batches()) {
      for (const row of rows) {
        const read = reader.read(row) ?? (await reader.readSettled(row));
        try {
          this.report[await this.store(read)]++;
        } catch (error) {
          this.note(row.row, error);
        }
      }
      if (this.refusals.invalid.length >= MAX_IMPORT_ERRORS) break;
    }
    assertFaultless(this.columns.checkMapped());
    this.refuseIfFaulty();
    return { ...this.report, ignoredColumns: [...this.columns.ignored] };
  }

  private store({ values, faults }: ReadRow): Promise<'created' | 'updated'> {
    const { onConflict, onInvalid } = this.options;
    if (faults.length > 0) throw withOtherFaults(this.schema, values, 'changes', faults);
    // A row that is skipped must leave nothing, even of what a rule wrote before refusing it.
    const maySkip = onConflict === 'skip' || onInvalid === 'skip';
    return maySkip ? this.service.transaction(() => this.write(values)) : this.write(values);
  }

  private async write(values: Record<string, unknown>): Promise<'created' | 'updated'> {
    const match = this.options.onConflict === 'update' ? await this.findMatch(values) : undefined;
    if (match) await this.service.update(match.id, { ...values, id: match.id });
    else await this.service.add(values);
    return match ? 'updated' : 'created';
  }

  /** By id, or else by a unique value. */
  private async findMatch(values: Record<string, unknown>): Promise<Row | undefined> {
    for (const field of [this.schema.id, ...this.schema.fields.filter(({ unique }) => unique)]) {
      const value = normalize(field, values[field.name]) ?? null;
      if (value === null || check(field, value)) continue;
      const [match] = await this.service.find({
        where: { [field.name]: value },
        limit: 1,
      });
      if (match) return match;
    }
    return undefined;
  }

  private note(row: number, error: unknown): void {
    const isOfRow =
      error instanceof DomainError && !['unavailable', 'not_supported'].includes(error.code);
    if (!isOfRow) throw error;
    const kind = error.code === 'duplicate' ? 'duplicate' : 'invalid';
    const skip =
      (kind === 'duplicate' ? this.options.onConflict : this.options.onInvalid) === 'skip';
    if (skip) this.report.skipped++;
    const list = skip ? this.report.errors : this.refusals[kind];
    for (const fault of faultsOf(error))
      if (list.length < MAX_IMPORT_ERRORS) list.push({ ...fault, row });
  }

  private refuseIfFaulty(): void {
    const { invalid, duplicate } = this.refusals;
    const faults = [...invalid, ...duplicate]
      .slice(0, MAX_IMPORT_ERRORS)
      .sort((a, b) => Number(a.row) - Number(b.row));
    const [first] = faults;
    if (!first) return;
    const message = `Nothing was imported. Row ${first.row}: ${first.message}`;
    if (invalid.length > 0)
      throw new InvalidError(`${message} (onInvalid=skip leaves such rows out)`, faults);
    throw new DuplicateError(`${message} (see onConflict=skip and onConflict=update)`, faults);
  }
}
