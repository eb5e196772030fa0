import { InvalidError, quote } from '../domain/errors.js';
import { decodeBytes } from './encoding.js';

export type Pair = readonly [name: string, value: string];

/** Reads a query string or a form. `URLSearchParams` would garble what is not UTF-8 without a word. */
export function parsePairs(text: string, charset?: string): Pair[] {
  const pairs: Pair[] = [];
  for (const part of text.split('&')) {
    if (part === '') continue;
    const equals = part.includes('=') ? part.indexOf('=') : part.length;
    pairs.push([decode(part.slice(0, equals), charset), decode(part.slice(equals + 1), charset)]);
  }
  return pairs;
}

/** A repeated name has an array. */
export function parseForm(text: string, charset?: string): Record<string, unknown> {
  const form = new Map<string, string | string[]>();
  for (const [name, value] of parsePairs(text, charset)) {
    form.set(name, form.has(name) ? [value, value] : value);
  }
  return Object.fromEntries(form);
}

function decode(text: string, charset = 'utf-8'): string {
  if (!/[%+]/.test(text)) return text;
  return text.replaceAll('+', ' ').replace(/(%[0-9a-f]{2})+/gi, (run) => {
    try {
      if (/^utf-?8$/i.test(charset)) return decodeURIComponent(run);
      return [...decodeBytes(Buffer.from(run.replaceAll('%', ''), 'hex'), charset)].join('');
    } catch {
      throw new InvalidError(`${quote(text)} is not percent-encoded ${quote(charset)}`);
    }
  });
}
