import iconv from 'iconv-lite';
import {
  BooleanField,
  DateField,
  DecimalField,
  Entity,
  Resource,
  TextField,
} from '../../src/library.js';
import { imported, lines } from './importing.js';

@Resource('orders', { id: 'integer' })
class Order extends Entity<number> {
  @TextField({ max: 100 }) itemName;
  @DecimalField() price;
  @DateField() due;
  @BooleanField() paid;
}

const RECORDS = [
  ['Crème, “brûlée”', 1234.5, '1996-05-30', true],
  ['Rhönbräu; Soße', 2.35, '2020-04-03', false],
];
const NAMES = ['itemName', 'price', 'due', 'paid'];

const quoted = (cell) => `"${cell}"`;
const table = (rows, delimiter = ',', write = (cell) => cell) =>
  lines(
    ...rows.map((row) =>
      row
        .map((cell) => (`${cell}`.includes(delimiter) ? quoted(cell) : cell))
        .map(write)
        .join(delimiter),
    ),
  );
const csv = (delimiter = ',', rows = RECORDS) => table([NAMES, ...rows], delimiter);
const respelled = (name, ...cells) =>
  RECORDS.map((row, index) => row.with(NAMES.indexOf(name), cells[index]));
const objects = (rows = RECORDS) =>
  rows.map((row) => Object.fromEntries(NAMES.map((name, index) => [name, row[index]])));
const json = (rows = RECORDS) => JSON.stringify(objects(rows), null, 2);
const ndjson = (rows = RECORDS) => lines(...objects(rows).map((one) => JSON.stringify(one)));
const elements = (name, rows = RECORDS) =>
  rows
    .map((row) => `<${name}>${NAMES.map((n, i) => `<${n}>${row[i]}</${n}>`).join('')}</${name}>\n`)
    .join('');
const xml = (rows = RECORDS) => `<orders>\n${elements('order', rows)}</orders>`;

const FORMATS = {
  CSV: (rows = RECORDS) => csv(',', rows),
  'CSV with semicolons': (rows = RECORDS) => csv(';', rows),
  TSV: (rows = RECORDS) => csv('\t', rows),
  JSON: json,
  NDJSON: ndjson,
  XML: xml,
};

describe.each(Object.entries(FORMATS))('%s', (_, write) => {
  test.each([
    ['UTF-8', (text) => text],
    ['UTF-8 with a BOM', (text) => `\ufeff${text}`],
    ['UTF-16LE with a BOM', (text) => iconv.encode(`\ufeff${text}`, 'utf-16le')],
    ['UTF-16BE with a BOM', (text) => iconv.encode(`\ufeff${text}`, 'utf-16be')],
    ['UTF-16LE', (text) => iconv.encode(text, 'utf-16le')],
    ['UTF-16BE', (text) => iconv.encode(text, 'utf-16be')],
    ['Windows-1252', (text) => iconv.encode(text, 'windows-1252')],
    ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['CR', (text) => text.replaceAll('\n', '\r')],
    ['no final line end', (text) => text.trimEnd()],
    ['empty lines', (text) => `\n${text.replaceAll('\n', '\n\n')}`],
  ])('saved with %s', async (_, save) => {
    expect(await imported(Order, save(write()))).toEqual(RECORDS);
  });

  test.each([
    ['price', '1234,5', '2,35'],
    ['price', '1.234,50', '2,35'],
    ['price', '1,234.50', '2.35'],
    ['price', '1\u202f234,50', '2,35'],
    ['price', "1'234.50", '2.35'],
    ['price', '$1,234.50', 'US$ 2.35'],
    ['price', '1.234,50\u00a0€', 'EUR 2,35'],
    ['price', '1234.5000', '2.3500'],
    ['price', '1.2345E+03', '+2.35'],
    ['due', '1996-5-30', '2020-4-3'],
    ['due', '30.05.1996', '03.04.2020'],
    ['due', '5/30/1996', '4/3/2020'],
    ['due', '1996/05/30', '20200403'],
    ['due', '1996-05-30T00:00:00', '2020-04-03 00:00:00.000'],
    ['due', '1996-05-30T00:00:00Z', '2020-04-03T00:00:00+09:00'],
    ['due', '30-May-1996', 'April 3, 2020'],
    ['paid', 'yes', 'no'],
    ['paid', 'TRUE', 'False'],
    ['paid', 1, 0],
  ])('with %s as %s and %s', async (name, ...cells) => {
    expect(await imported(Order, write(respelled(name, ...cells)))).toEqual(RECORDS);
  });
});

test.each([
  ['bars', csv('|')],
  ['a sep= line', `sep=;\n${csv(';')}`],
  ['a title', `Orders, spring; all shops\n\n${csv()}`],
  ['a title that fills the row', `Orders,,,\n,,,\n${csv()}`],
  ['a title that is the name of a field', `Price\n${csv()}`],
  ['a title with a stray quote', `12" orders\n${csv()}`],
  ['padded cells', table([NAMES, ...RECORDS], ',', (cell) => `\u00a0 ${cell}  `)],
  ['rows of empty cells', csv(';').replaceAll('\n', '\n;;;\n')],
  ['a separator after each line', csv().replaceAll('\n', ',\n')],
  ['a separator after each record', table([NAMES, ...RECORDS.map((row) => [...row, ''])])],
  ['an index column', table([['', ...NAMES], ...RECORDS.map((row, i) => [i, ...row])])],
  ['other spellings of the names', table([['Item Name', 'PRICE', ' due', 'Paid'], ...RECORDS])],
  ['another order of columns', table([NAMES, ...RECORDS].map((row) => row.toReversed()))],
])('CSV with %s', async (_, text) => {
  expect(await imported(Order, text)).toEqual(RECORDS);
});

test.each([
  ["under the resource's name", `{"users":[{"price":1}],"count":2,"Orders":${json()}}`],
  ['as the only array', `{"meta":{"pages":[1]},"data":${json()}}`],
  ['on one line', JSON.stringify({ data: objects() })],
  ['in a wrapper', `<response><ok>1</ok><data>${elements('row')}</data></response>`],
  ['in a named wrapper', `<db><a><id>1</id></a><orders>${elements('row')}</orders></db>`],
  ['beside another table', `<Set><Offer><price>1</price></Offer>${elements('Order')}</Set>`],
  ['beside a count', `<orders><count>2</count>${elements('order')}</orders>`],
  [
    'under two names',
    `<orders>${elements('old', [RECORDS[0]])}${elements('new', [RECORDS[1]])}</orders>`,
  ],
  [
    'with prefixes',
    xml()
      .replace(/<(\/?)/g, '<$1a:')
      .replace('>', ' xmlns:a="urn:a">'),
  ],
])('records %s', async (_, text) => {
  expect(await imported(Order, text)).toEqual(RECORDS);
});

test.each([
  ['JSON', JSON.stringify(objects()[0])],
  ['indented JSON', JSON.stringify(objects()[0], null, 2)],
  ['JSON with an empty list of its own', JSON.stringify({ ...objects()[0], tags: [] })],
  ['JSON with a list of its own', JSON.stringify({ ...objects()[0], tags: ['a'] }, null, 2)],
  ['XML', elements('Anything', [RECORDS[0]])],
])('a single record in %s', async (_, text) => {
  expect(await imported(Order, text)).toEqual([RECORDS[0]]);
});

test.each([lines(NAMES.join()), '[]', '{"data":[]}', '<orders/>'])(
  'no records in %j',
  async (text) => {
    expect(await imported(Order, text)).toEqual([]);
  },
);

test.each([
  ['JSON', 'csv'],
  ['JSON', 'ndjson'],
  ['JSON', 'xml'],
  ['NDJSON', 'json'],
  ['NDJSON', 'csv'],
  ['XML', 'json'],
  ['TSV', 'csv'],
])('%s that is said to be %s', async (name, format) => {
  expect(await imported(Order, FORMATS[name](), '', { format })).toEqual(RECORDS);
});
