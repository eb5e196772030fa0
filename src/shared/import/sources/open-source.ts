import { InvalidError, isRecord } from '../../domain/errors.js';
import type { Format } from '../../formats/media-types.js';
import type { TextFile } from '../text-file.js';
import { csvSource } from './csv-source.js';
import { jsonSource, tryJson } from './json-source.js';
import { ndjsonSource } from './ndjson-source.js';
import type { Source, Wanted } from './source.js';
import { xmlSource } from './xml-source.js';

const SOURCES = { csv: csvSource, json: jsonSource, ndjson: ndjsonSource, xml: xmlSource };

export async function openSource(
  file: TextFile,
  wanted: Wanted,
  declared?: Format,
): Promise<Source> {
  return SOURCES[detectFormat((await file.head()).trim(), declared)](file, wanted);
}

/** Content that is unmistakable outweighs a Content-Type or an extension, which are often wrong. */
function detectFormat(text: string, declared?: Format): Format {
  if (text === '' && declared !== 'ndjson') throw new InvalidError('The file is empty');
  if (text.startsWith('<?xml') || (declared !== 'csv' && /^<[!\p{L}_]/u.test(text))) return 'xml';
  if (/^\[\s*(\{|\]$)/.test(text)) return 'json';
  if (!/^\{\s*["}]/.test(text)) return declared ?? 'csv';

  const [firstLine = '', ...rest] = text.split(/[\r\n]/, 2);
  if (rest.length > 0 && isRecord(tryJson(firstLine))) return 'ndjson';
  return declared === 'ndjson' && firstLine.trim() !== '{' ? 'ndjson' : 'json';
}
