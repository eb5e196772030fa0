import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { InvalidError } from '../domain/errors.js';
import { createDecoder, declaredEncoding, markedEncoding } from '../formats/encoding.js';
import { ENCODING_ADVICE, isUtf8, westernOrRefuse } from './guess-encoding.js';

const WORKBOOK = /^(504b0304|d0cf11e0|1f8b)/;
/** Small, since other requests are served only between chunks. */
const CHUNK_BYTES = 2 ** 14;
const SCAN_BYTES = 2 ** 18;
const HEAD_LENGTH = 2 ** 17;

export type OnProgress = (bytes: number, total: number) => void;

/** A file on disk that can be read as text, as often as needed. */
export class TextFile {
  private constructor(
    private readonly path: string,
    private readonly encoding: string,
    private readonly size: number,
  ) {}

  /** `chosen` is the user's word on the encoding, and `charset` only what a client sent along. */
  static async open(path: string, chosen?: string, charset?: string): Promise<TextFile> {
    const { size } = await stat(path);
    let head: Buffer = Buffer.alloc(0);
    for await (head of bytesOf(path, CHUNK_BYTES)) break;
    if (WORKBOOK.test(head.toString('hex', 0, 4))) {
      throw new InvalidError('The file is a workbook or an archive: save or unpack it as CSV');
    }
    const encoding =
      markedEncoding(head) ??
      chosen ??
      ((await isUtf8(bytesOf(path, SCAN_BYTES))) ? 'utf-8' : declaredEncoding(head, charset)) ??
      (await westernOrRefuse(bytesOf(path, SCAN_BYTES)));
    return new TextFile(path, encoding, size);
  }

  async *chunks(onProgress?: OnProgress): AsyncGenerator<string> {
    const decode = createDecoder(this.encoding, ENCODING_ADVICE);
    let done = 0;
    for await (const bytes of bytesOf(this.path, CHUNK_BYTES)) {
      yield decode(bytes);
      onProgress?.((done += bytes.length), this.size);
    }
    yield decode();
  }

  /** Enough of the start to tell the format and find the header. */
  async head(): Promise<string> {
    let head = '';
    for await (const chunk of this.chunks()) if ((head += chunk).length >= HEAD_LENGTH) break;
    return head;
  }
}

function bytesOf(path: string, highWaterMark: number): AsyncIterable<Buffer> {
  return createReadStream(path, { highWaterMark });
}
