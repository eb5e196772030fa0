import fc from 'fast-check';
import { fold, sortKey } from '../../src/shared/domain/text.js';

test.each([
  ['Crème BRÛLÉE', 'creme brulee'],
  ['Æble Øl ß', 'æble øl ß'],
  ['ΟΔΌΣ οδός', 'οδοσ οδοσ'],
  ['İI', 'ii'],
  ['\u1112\u1161\u11ab', '한'],
])('%s folds to %s', (text, folded) => {
  expect(fold(text)).toBe(folded);
});

// A cursor holds a sort key, and the store folds that again.
test('folding any code point twice is folding it once', () => {
  const unstable = [];
  for (let code = 0; code <= 0x10ffff; code++) {
    const folded = fold(String.fromCodePoint(code));
    if (fold(folded) !== folded) unstable.push(code);
  }

  expect(unstable).toEqual([]);
});

test('a sort key is its own sort key, wherever the cut falls among marks', () => {
  const marks = [...'aΣİ한😀\u0301\u0345\u034f\u0958\u093c\u05b0\u1112\u1161\u11ab\u3099か\u0f73'];
  const tail = fc.array(fc.constantFrom(...marks), { maxLength: 8 });

  fc.assert(
    fc.property(tail, (characters) => {
      const key = sortKey('x'.repeat(196) + characters.join(''));
      expect(sortKey(key)).toBe(key);
    }),
    { seed: 1, numRuns: 2000 },
  );
});
