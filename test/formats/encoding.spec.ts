import fc from 'fast-check';
import iconv from 'iconv-lite';
import { createDecoder } from '../../src/shared/formats/encoding.js';
import { parsePairs } from '../../src/shared/formats/form.js';
import { cut, RUNS, sizes, textOf } from './chunks.js';

test.each([
  ['utf-8', 'aé€😀\ufffd\ufeff'],
  ['UTF8', 'aé€😀\ufffd'],
  ['utf-16le', 'aé€😀\ufffd\ufeff'],
  ['utf-16be', 'aé€😀'],
  ['shift_jis', 'a源ｱ'],
])('%s is decoded however the bytes are cut', (encoding, letters) => {
  const property = fc.property(textOf(...letters), sizes, (text, runs) => {
    const decode = createDecoder(encoding);
    const chunks = cut([...iconv.encode(`a${text}`, encoding)], runs);
    expect(chunks.map((bytes) => decode(Buffer.from(bytes))).join('') + decode()).toBe(`a${text}`);
  });
  fc.assert(property, { ...RUNS, numRuns: 100 });
});

test.each([
  ['utf-8', '61e282'],
  ['utf-16le', '61003dd8'],
  ['shift_jis', '618c'],
])('%s that ends inside a character is refused', (encoding, hex) => {
  const decode = createDecoder(encoding);
  expect(() => decode(Buffer.from(hex, 'hex')) + decode()).toThrow(`not valid ${encoding}`);
});

test('a form is decoded by its charset, and never garbled', () => {
  expect(parsePairs('a=caf%C3%A9+%2B&b&&c=100%')).toEqual([
    ['a', 'café +'],
    ['b', ''],
    ['c', '100%'],
  ]);
  expect(parsePairs('a=caf%E9%80', 'iso-8859-1')).toEqual([['a', 'café€']]);
  expect(() => parsePairs('a=caf%E9')).toThrow('not percent-encoded');
});
