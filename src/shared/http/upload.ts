import { randomUUID } from 'node:crypto';
import { open, rm, type FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { UnsupportedMediaTypeException } from '@nestjs/common';
import { UnavailableError } from '../domain/errors.js';
import { MAX_IMPORT_BYTES } from '../formats/limits.js';
import { FORM_TYPE, parseContentType } from '../formats/media-types.js';
import type { ImportFile } from '../import/import.js';
import { receive } from './body.js';
import { messageIn, type HttpRequest } from './exchange.js';

/** Types that say nothing of a file. The form type is what curl sends unless told otherwise. */
const GENERIC = [
  '',
  'text/plain',
  'application/octet-stream',
  'binary/octet-stream',
  'application/vnd.ms-excel',
  FORM_TYPE,
];

/** Spools the body to a private temporary file, which lasts as long as `work`. */
export async function withUpload<R>(
  request: HttpRequest,
  work: (file: ImportFile) => Promise<R>,
): Promise<R> {
  const message = messageIn(request);
  const { type, format, charset } = parseContentType(message.headers['content-type']);
  if ((!format && !GENERIC.includes(type)) || (message.readableEnded && format !== 'json')) {
    throw new UnsupportedMediaTypeException(
      'Send a CSV, TSV, JSON, NDJSON or XML file as the body itself, with its Content-Type',
    );
  }
  const path = join(tmpdir(), `anystore-import-${randomUUID()}`);
  const file: FileHandle = await open(path, 'wx', 0o600).catch(noRoom);
  try {
    let writing = Promise.resolve();
    const write = (chunk: Buffer | string): Promise<void> =>
      (writing = file.writeFile(chunk).catch(noRoom));
    if (message.readableEnded) await write(JSON.stringify(request.body ?? null));
    else await receive(message, MAX_IMPORT_BYTES, write);
    await writing;
    // The silence from here on is the server's, not a slow client's.
    message.socket.setTimeout?.(0);
    return await work({ path, format, charset });
  } finally {
    await file.close();
    await rm(path, { force: true });
  }
}

function noRoom(cause: unknown): never {
  throw new UnavailableError('The server has no room for the upload', cause);
}
