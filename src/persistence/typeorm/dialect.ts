import type { DataSourceOptions, QueryRunner } from 'typeorm';
import type { ServerStorage } from '../../shared/config/storage.js';
import type { FieldType, Scalar } from '../../shared/domain/field.js';
import type { Cell, Column } from '../core/columns.js';

export interface Result {
  readonly records: Record<string, Cell>[];
  readonly affected?: number;
}

export type Failure = 'duplicate' | 'deadlock' | 'unavailable' | 'other';

/** How one type of field is kept. */
export interface SqlType {
  readonly declare: string;
  /** Types, as TypeORM reports them, that can hold the field. */
  readonly fits: RegExp;
  readonly select?: (column: string) => string;
  readonly encode?: (value: Scalar) => Scalar;
  readonly decode?: (value: Scalar) => Scalar;
}

/** All that differs between the SQL databases. */
export interface Dialect {
  readonly types: Readonly<Record<FieldType, SqlType>>;
  /** The type of a text column, which must compare by code point and without padding. */
  textType(column: Column, runner: QueryRunner): string;
  readonly tableOptions: string;
  quote(identifier: string): string;
  placeholder(position: number): string;
  /** A text constant for DDL, which takes no parameters. */
  literal(text: string): string;
  /** The function that finds text in text, counting from 1. */
  readonly position: string;
  /** What puts null lowest in ascending and in descending order. */
  readonly nullsLowest: readonly [string, string];
  readonly forUpdate: string;
  /** Set if a failed statement aborts the transaction: the clause that lets an insert not fail. */
  readonly onConflict?: string;
  /** The statement that changes a column's type, if the database needs one. */
  retype?(table: string, column: string, type: string): string;
  dropIndex(table: string, index: string): string;
  classify(error: unknown): Failure;
  /** Runs `work` while no other process migrates. The lock ends with the connection at the latest. */
  exclusively(runner: QueryRunner, work: () => Promise<void>): Promise<void>;
}

export interface ServerDialect extends Dialect {
  options(storage: ServerStorage): DataSourceOptions;
  /** Run on each new connection, so that no default of the server changes an answer. */
  readonly setup: readonly string[];
  readonly beginSnapshot: readonly string[];
  /** Runs a statement on the driver's connection, where that is faster than TypeORM's way. */
  execute?(connection: object, sql: string, parameters?: Cell[]): Promise<Result>;
  /** Drops the driver's connection, even in mid-query. */
  destroy(connection: object): void;
}

export function doubleQuoted(identifier: string): string {
  return `"${identifier.replaceAll('"', '""')}"`;
}

export async function inTransaction(
  runner: QueryRunner,
  begin: string,
  work: () => Promise<void>,
): Promise<void> {
  await runner.query(begin);
  try {
    await work();
    await runner.query('COMMIT');
  } catch (error) {
    await runner.query('ROLLBACK').catch(() => undefined);
    throw error;
  }
}
