/** How many code points of folded text decide its place in a sort. */
export const SORT_LENGTH = 200;

const PRINTABLE_ASCII = /^[ -~]*$/;
// eslint-disable-next-line no-control-regex -- these are the characters to find
const UNPORTABLE = /[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff\p{Surrogate}]/u;

/** The form that is searched and sorted. It is made here because each database folds its own way. */
export function fold(text: string): string {
  if (PRINTABLE_ASCII.test(text)) return text.toLowerCase();
  return text
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .toLowerCase()
    .replaceAll('ς', 'σ')
    .normalize('NFC');
}

export function sortKey(text: string): string {
  const folded = fold(text);
  return folded.length <= SORT_LENGTH ? folded : [...folded].slice(0, SORT_LENGTH).join('');
}

export function ignoringCase(text: string): string {
  return text.toLowerCase().normalize('NFC');
}

/** Whether every store and format can carry the text. */
export function isPortable(text: string): boolean {
  return !UNPORTABLE.test(text);
}

export function isLongerThan(text: string, codePoints: number): boolean {
  if (text.length <= codePoints) return false;
  return text.length > 2 * codePoints || [...text].length > codePoints;
}

export function snakeCase(name: string): string {
  return name.replace(/[A-Z]/g, '_$&').toLowerCase();
}

/** The form in which names match: `First Name`, `first_name` and `firstName` are one. */
export function looseName(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, '');
}
