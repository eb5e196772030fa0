import { extname } from 'node:path';
import { FORMATS, type Format } from '../shared/formats/media-types.js';

export function formatOfFile(path: string): Format | undefined {
  const extension = extname(path).slice(1).toLowerCase().replace('jsonl', 'ndjson');
  return FORMATS.find((format) => format === extension);
}
