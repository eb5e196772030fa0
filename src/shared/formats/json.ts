import { InvalidError, isRecord, messageOf } from '../domain/errors.js';
import { MAX_DEPTH, TOO_DEEP } from './limits.js';

const KEY_END = /"\s*:/g;
const LONG_NUMBER = /[\d.]{16}|e-\d{3}/i;
const TOKEN = /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}[\]]|-?\d[\d.eE+-]*/g;

/**
 * `JSON.parse`, without its silent losses. A repeated key comes back with a space added, so that
 * it is seen as a field given twice, and a number that would be rounded comes back as Infinity.
 */
export function parseJson(text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new InvalidError(`The JSON is not valid: ${messageOf(error)}`);
  }
  if (isPlain(value, text)) return value;
  const marked = markLosses(text);
  return marked === text ? value : JSON.parse(marked);
}

/** The number that a literal spells, or Infinity if a double cannot tell it from its neighbours. */
export function exactNumber(literal: string): number {
  const number = Number(literal);
  if (!LONG_NUMBER.test(literal)) return number;
  return significantDigits(literal) === significantDigits(String(number)) ? number : Infinity;
}

/** The usual case, told cheaply: one flat object with no key twice and no long number. */
function isPlain(value: unknown, text: string): boolean {
  if (!isRecord(value) || LONG_NUMBER.test(text)) return false;
  const values = Object.values(value);
  const flat = values.every((item) => typeof item !== 'object' || item === null);
  return flat && values.length === (text.match(KEY_END)?.length ?? 0);
}

function markLosses(text: string): string {
  const open: Set<string>[] = [];
  return text.replace(TOKEN, (token: string, quoted?: string, colon?: string) => {
    if (quoted && colon) {
      const key = JSON.parse(quoted) as string;
      const keys = open.at(-1);
      if (keys?.has(key)) return `${JSON.stringify(`${key} `)}:`;
      keys?.add(key);
    } else if (token === '{' || token === '[') {
      if (open.push(new Set()) > MAX_DEPTH)
        throw new InvalidError(`The JSON is refused: ${TOO_DEEP}`);
    } else if (token === '}' || token === ']') {
      open.pop();
    } else if (!quoted && exactNumber(token) === Infinity) {
      return '1e999';
    }
    return token;
  });
}

function significantDigits(literal: string): string {
  const digits = literal.replace(/e.*|\D/gi, '');
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, end).replace(/^0+/, '');
}
