import type { IncomingMessage } from 'node:http';
import {
  BadRequestException,
  PayloadTooLargeException,
  RequestTimeoutException,
  UnsupportedMediaTypeException,
} from '@nestjs/common';
import { InvalidError } from '../domain/errors.js';
import { decodeBytes } from '../formats/encoding.js';
import { parseForm } from '../formats/form.js';
import { parseJson } from '../formats/json.js';
import { MAX_BODY_BYTES } from '../formats/limits.js';
import { FORM_TYPE, MEDIA_TYPES, parseContentType } from '../formats/media-types.js';
import { parseXml } from '../formats/xml.js';
import { messageIn, type HttpRequest } from './exchange.js';
import { overLimit } from './problem.js';

export interface Body {
  readonly value: unknown;
  /** The format has only text, which each field's type has to parse. */
  readonly textual: boolean;
}

const PATIENCE_MS = 20_000;

export async function readBody(request: HttpRequest): Promise<Body> {
  const message = messageIn(request);
  const { type, format, charset } = parseContentType(message.headers['content-type']);
  const isEmpty =
    !message.headers['transfer-encoding'] && !Number(message.headers['content-length']);
  if (isEmpty) throw new InvalidError('The request needs a body');
  // A JSON Patch is a list of operations, not the merge patch that it would be taken for.
  if (
    (format !== 'json' && format !== 'xml' && type !== FORM_TYPE) ||
    type.includes('json-patch')
  ) {
    const types = `${MEDIA_TYPES.json}, ${MEDIA_TYPES.xml} or ${FORM_TYPE}`;
    throw new UnsupportedMediaTypeException(`The Content-Type must be ${types}`);
  }
  const textual = format !== 'json';
  // Express parses JSON and forms for the whole application, before any route.
  if (message.readableEnded) return { value: request.body, textual };

  const chunks: Buffer[] = [];
  await receive(message, MAX_BODY_BYTES, (chunk) => void chunks.push(chunk));
  const text = [...decodeBytes(Buffer.concat(chunks), charset)].join('');
  if (format === 'json') return { value: parseJson(text), textual };
  return { value: format === 'xml' ? parseXml(text) : parseForm(text, charset), textual };
}

/** Hands the body to `take`, and waits for any promise that it gives. Each MiB has its own time limit. */
export function receive(
  message: IncomingMessage,
  limit: number,
  take: (chunk: Buffer) => Promise<void> | void,
): Promise<void> {
  const tooLarge = (): Error => new PayloadTooLargeException(overLimit(limit));
  return new Promise((resolve, reject) => {
    if (Number(message.headers['content-length']) > limit) throw tooLarge();
    if ((message.headers['content-encoding'] ?? 'identity') !== 'identity') {
      throw new UnsupportedMediaTypeException('The body must not be compressed');
    }
    let size = 0;
    const fail = (error: Error): void => {
      clearTimeout(timer);
      // The rest is read and dropped, so that the client gets to see the answer.
      message.off('data', onData).resume();
      reject(error);
    };
    const timer = setTimeout(() => {
      fail(
        new RequestTimeoutException(
          `The body is too slow: a MiB may take ${PATIENCE_MS / 1000} seconds`,
        ),
      );
    }, PATIENCE_MS);
    const onData = (chunk: Buffer): void => {
      if (size >> 20 !== (size + chunk.length) >> 20) timer.refresh();
      if ((size += chunk.length) > limit) return fail(tooLarge());
      const taking = take(chunk);
      if (!taking) return;
      message.pause();
      taking.then(() => message.resume(), fail);
    };
    message.on('data', onData);
    message.on('error', () => fail(new BadRequestException('The body was cut short')));
    message.on('end', () => resolve(clearTimeout(timer)));
  });
}
