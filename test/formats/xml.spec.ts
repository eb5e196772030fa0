import fc from 'fast-check';
import { parseXml, toXml, XmlReader } from '../../src/shared/formats/xml.js';
import { cutText, RUNS, sizes, textOf } from './chunks.js';

test('what is written is read back, however the text is cut', () => {
  const text = textOf(...'<>&"\r\n\t \u0085\u2028a😀', ']]>', '&amp;');
  const property = fc.property(
    fc.array(fc.record({ a: text, b: text })),
    sizes,
    (records, runs) => {
      const reader = new XmlReader((path) => path.length === 2);
      const found = cutText(`\n${toXml('list', records)}`, runs).flatMap((chunk) =>
        reader.write(chunk),
      );
      reader.end();
      expect(found).toEqual(records);
    },
  );
  fc.assert(property, RUNS);
});

test.each([
  ['<x:r xmlns:x="urn:x"><x:a id="1">1</x:a></x:r>', { a: '1' }],
  ['<r><a i:nil="true"/><b nil="false"/></r>', { a: null, b: '' }],
  ['<r><a>1<!-- no --><![CDATA[<2>]]>&#51;</a></r>', { a: '1<2>3' }],
  ['<r><a>1</a><a>2</a></r>', { a: ['1', '2'] }],
  ['<r> </r>', {}],
])('%s is read as %j', (text, value) => expect(parseXml(text)).toEqual(value));

test.each(['', '<r>', '<r/><r/>', '<r>&nbsp;</r>', '<r>&#0;</r>', '<!DOCTYPE r><r/>'])(
  '%j is refused',
  (text) => expect(() => parseXml(text)).toThrow('The XML is refused at line 1'),
);
