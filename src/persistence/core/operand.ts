import { InvalidError } from '../../shared/domain/errors.js';
import { checkType, normalize } from '../../shared/domain/field-rules.js';
import { LARGEST, type Field, type Scalar } from '../../shared/domain/field.js';

/**
 * A query's value, moved to the nearest one that a column can hold. Left to itself a database may
 * round it too, but without allowing for that: MariaDB's indexes find 9.5 for 9.501.
 */
export interface Operand {
  readonly value: Scalar;
  /** Above 0 if the value given lies above `value`, below 0 if below. */
  readonly excess: number;
}

export function operandOf(field: Field, given: unknown): Operand {
  const { type } = field;
  const value = (type === 'text' ? given : normalize(field, given)) as Scalar;
  const fault = checkType(field, value);
  if (fault) throw InvalidError.of([fault]);

  if (type === 'integer' || type === 'decimal') {
    const within = Math.max(-LARGEST[type], Math.min(value as number, LARGEST[type]));
    const nearest = type === 'decimal' ? Math.round(within * 100) / 100 : within;
    return { value: nearest || 0, excess: (value as number) - nearest };
  }
  const isBetweenMilliseconds = type === 'timestamp' && /\.\d{3}0*[1-9]/.test(given as string);
  return { value, excess: isBetweenMilliseconds ? 1 : 0 };
}
