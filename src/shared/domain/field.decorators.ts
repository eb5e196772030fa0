import 'reflect-metadata';
import { Transform } from 'class-transformer';
import { ValidateBy } from 'class-validator';
import { check, normalize } from './field-rules.js';
import { LARGEST, type Field, type Uniqueness } from './field.js';

export interface FieldOptions<Value> {
  /** The value may be null. */
  readonly optional?: boolean;
  /** Taken when a new or replaced record leaves the field out. */
  readonly default?: Value;
  readonly unique?: boolean;
  /** Keeps filtering and sorting by this field fast in a large store. */
  readonly indexed?: boolean;
  /** Other names that bodies and files may use. */
  readonly aliases?: readonly string[];
  readonly example?: Value;
  readonly description?: string;
}

export interface TextOptions extends Omit<FieldOptions<string>, 'unique'> {
  /** The most code points. */
  readonly max?: number;
  readonly unique?: Uniqueness;
}

export interface NumberOptions extends FieldOptions<number> {
  readonly min?: number;
  readonly max?: number;
}

/** The name of the class-validator constraint that holds a field's own rules. */
export const FIELD_CONSTRAINT = 'isField';

const FIELDS = Symbol('fields');

export function TextField(options?: TextOptions): PropertyDecorator {
  return declare({ type: 'text', max: 200, example: 'Example', ...options });
}

export function EmailField(options?: TextOptions): PropertyDecorator {
  const example = 'name@example.com';
  return declare({ type: 'text', format: 'email', max: 254, example, ...options });
}

export function WebsiteField(options?: TextOptions): PropertyDecorator {
  const example = 'https://example.com';
  return declare({ type: 'text', format: 'website', max: 250, example, ...options });
}

/** A 32-bit integer, unless `min` and `max` say otherwise. */
export function IntegerField(options: NumberOptions = {}): PropertyDecorator {
  const range = { min: -(2 ** 31), max: 2 ** 31 - 1, ...options };
  return declare({ type: 'integer', ...within(LARGEST.integer, range) });
}

/** A number with at most 2 places, stored exactly. */
export function DecimalField(options: NumberOptions = {}): PropertyDecorator {
  return declare({ type: 'decimal', ...within(LARGEST.decimal, options) });
}

export function BooleanField(options?: FieldOptions<boolean>): PropertyDecorator {
  return declare({ type: 'boolean', example: false, ...options });
}

/** A day, kept as `YYYY-MM-DD` text so that no time zone can move it. */
export function DateField(options?: FieldOptions<string>): PropertyDecorator {
  return declare({ type: 'date', example: '2000-01-31', ...options });
}

/** A field's rules for class-transformer and class-validator, on an entity or a DTO. */
export function FieldRules(field: Field): PropertyDecorator {
  return (target, key) => {
    Transform(({ value }) => normalize(field, value))(target, key);
    ValidateBy({
      name: FIELD_CONSTRAINT,
      validator: {
        validate: (value) => !check(field, value === undefined ? field.default : value),
        defaultMessage: (args) => check(field, args?.value)?.message ?? '',
      },
    })(target, key);
  };
}

export function declaredFields(prototype: object): readonly Field[] {
  return (Reflect.getMetadata(FIELDS, prototype) as Field[] | undefined) ?? [];
}

function declare(description: Omit<Field, 'name'>): PropertyDecorator {
  return (target, key) => {
    const field: Field = { name: String(key), ...description };
    const others = declaredFields(target).filter(({ name }) => name !== field.name);
    Reflect.defineMetadata(FIELDS, [...others, field], target);
    FieldRules(field)(target, key);
  };
}

/** Narrows a range to what every store holds exactly. */
function within(limit: number, options: NumberOptions): NumberOptions {
  const min = Math.max(options.min ?? -limit, -limit);
  const max = Math.min(options.max ?? limit, limit);
  return { example: Math.min(Math.max(1, min), max), ...options, min, max };
}
