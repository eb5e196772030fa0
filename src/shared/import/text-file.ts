import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { InvalidError, refuse } from '../domain/errors.js';
import { createDecoder, declaredEncoding, markedEncoding } from '../formats/encoding.js';

const ADVICE = ': give encoding, such as encoding=windows-1252';
const WORKBOOK = /^(504b0304|d0cf11e0|1f8b)/;

/** Bytes that, read as Windows-1252, are unlikely in any language that it serves. */
const NOT_WESTERN = new RegExp(
  [
    /[\xc2-\xdf][\x80-\x9f\xa1-\xba\xbc-\xbf]|\xc3[\xa0\xbb]|[\xe0-\xef][\x80-\xbf]{2}/, // UTF-8 mixed in
    /[\x81\x8d\x8f\x90\x9d]|[\x80-\xff]{4}/, // unassigned, or another script
    /[a-zA-Z][\x82-\x84\x86-\x89\xa1-\xa6\xaf\xb1\xb3\xb6\xb9\xbc-\xbf][a-z]/, // a sign inside a word
    /[a-z][\x8a\x8c\x8e\x9f]/, // a capital inside a word, as Mac Roman gives
  ]
    .map(({ source }) => source)
    .join('|'),
);

/** A file on disk that can be read as text, as often as needed. */
export class TextFile {
  /** Told how many bytes the current reading has got through. */
  onProgress?: (done: number, total: number) => void;

  private constructor(
    private readonly path: string,
    private readonly encoding: string,
    private readonly size: number,
  ) {}

  /** `chosen` is the user's word on the encoding, and `charset` only what a client sent along. */
  static async open(path: string, chosen?: string, charset?: string): Promise<TextFile> {
    const { size } = await stat(path);
    let head: Buffer = Buffer.alloc(0);
    for await (head of bytesOf(path)) break;
    if (WORKBOOK.test(head.toString('hex', 0, 4))) {
      throw new InvalidError('The file is a workbook or an archive: save or unpack it as CSV');
    }
    const encoding =
      markedEncoding(head) ??
      chosen ??
      ((await isUtf8(path)) ? 'utf-8' : (declaredEncoding(head, charset) ?? (await western(path))));
    return new TextFile(path, encoding, size);
  }

  async *chunks(): AsyncGenerator<string> {
    const decode = createDecoder(this.encoding, ADVICE);
    let done = 0;
    for await (const bytes of bytesOf(this.path)) {
      yield decode(bytes);
      this.onProgress?.((done += bytes.length), this.size);
    }
    yield decode();
  }

  /** Enough of the start to tell the format and find the header. */
  async head(): Promise<string> {
    let head = '';
    for await (const chunk of this.chunks()) if ((head += chunk).length > 60_000) break;
    return head;
  }
}

/** Small chunks, since other requests are served only between them. */
function bytesOf(path: string, highWaterMark = 16_384): AsyncIterable<Buffer> {
  return createReadStream(path, { highWaterMark });
}

async function isUtf8(path: string): Promise<boolean> {
  const decode = createDecoder('utf-8');
  try {
    for await (const bytes of bytesOf(path, 2 ** 18)) decode(bytes);
    decode();
    return true;
  } catch (error) {
    if (error instanceof InvalidError) return false;
    throw error;
  }
}

async function western(path: string): Promise<string> {
  let line = 1;
  let carried = '';
  for await (const bytes of bytesOf(path, 2 ** 18)) {
    const text = carried + bytes.toString('latin1');
    const doubt = NOT_WESTERN.exec(text);
    const upTo = doubt?.index ?? Math.max(0, text.length - 3);
    line += text.slice(0, upTo).split('\n').length - 1;
    if (doubt) {
      refuse(
        'encoding',
        'ambiguous',
        `is not UTF-8, and line ${line} does not look like Windows-1252${ADVICE}`,
      );
    }
    carried = text.slice(upTo);
  }
  return 'windows-1252';
}
