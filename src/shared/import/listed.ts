import { quote } from '../domain/errors.js';

/** A file's names, for a message that offers them as choices. */
export function listed(names: readonly string[]): string {
  return names.slice(0, 30).map(quote).join(', ') + (names.length > 30 ? ' and more' : '');
}
