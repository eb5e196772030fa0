export type Scalar = string | number | boolean;

export type FieldType = 'text' | 'integer' | 'decimal' | 'boolean' | 'date' | 'timestamp' | 'uuid';

export type Uniqueness = boolean | 'ignoringCase';

/** The largest numbers that every store holds exactly. */
export const LARGEST = { integer: Number.MAX_SAFE_INTEGER, decimal: 9_999_999_999_999.99 };

/** A field in neutral terms. DTOs, OpenAPI, filters, file columns and tables all derive from it. */
export interface Field {
  readonly name: string;
  readonly type: FieldType;
  readonly format?: 'email' | 'website';
  readonly optional?: boolean;
  readonly default?: Scalar;
  readonly min?: number;
  /** The highest number, or the most code points of text. */
  readonly max?: number;
  readonly unique?: Uniqueness;
  readonly indexed?: boolean;
  readonly aliases?: readonly string[];
  readonly example?: Scalar;
  readonly description?: string;
}

export function isRequired(field: Field): boolean {
  return !field.optional && field.default === undefined;
}
