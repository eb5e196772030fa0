import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { InvalidError, quote } from '../domain/errors.js';

/** Decodes a text piece by piece; no piece means the end. It throws where others put U+FFFD. */
export type Decoder = (bytes?: Buffer) => string;

const CHUNK_BYTES = 2 ** 20;

/** What the first bytes say beyond doubt: a byte-order mark, or the zeros of UTF-16. */
export function markedEncoding(bytes: Buffer): string | undefined {
  const [first, second, third] = bytes;
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return undefined;
}

/** A code page that a header or an XML declaration names. Claims of Unicode are left to the bytes. */
export function declaredEncoding(bytes: Buffer, charset?: string): string | undefined {
  const declaration = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)/;
  const inXml = bytes[0] === 0x7b ? undefined : declaration.exec(bytes.toString('latin1', 0, 200));
  return [charset, inXml?.[1]].find((name) => name !== undefined && !/^utf-?(8|16)/i.test(name));
}

export function isEncoding(name: string): boolean {
  // iconv-lite also knows ways to write bytes as text, and what its own objects inherit.
  return !/^(base64|hex|binary|_|constructor)/i.test(name) && iconv.encodingExists(name);
}

export function createDecoder(encoding: string, advice = ''): Decoder {
  if (!isEncoding(encoding)) throw new InvalidError(`${quote(encoding)} is not a known encoding`);
  const decode = /^utf(-?8|-16[lb]e)$/i.test(encoding) ? unicode(encoding) : codePage(encoding);
  return (bytes) => {
    const text = decode(bytes);
    if (text === undefined) throw new InvalidError(`The text is not valid ${encoding}${advice}`);
    return text;
  };
}

/** Decodes a whole document as UTF-8, unless it says otherwise. */
export function* decodeBytes(bytes: Buffer, charset?: string): Generator<string> {
  const encoding = markedEncoding(bytes) ?? declaredEncoding(bytes, charset);
  if (!encoding && bytes.length <= CHUNK_BYTES && isUtf8(bytes)) {
    yield bytes.toString();
    return;
  }
  const decode = createDecoder(encoding ?? 'utf-8');
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    yield decode(bytes.subarray(start, start + CHUNK_BYTES));
  }
  yield decode();
}

function unicode(encoding: string): (bytes?: Buffer) => string | undefined {
  const decoder = new TextDecoder(encoding, { fatal: true });
  return (bytes) => {
    try {
      return decoder.decode(bytes, { stream: bytes !== undefined });
    } catch {
      return undefined;
    }
  };
}

function codePage(encoding: string): (bytes?: Buffer) => string | undefined {
  // As in browsers: what calls itself Latin-1 has Windows' quotation marks and euro sign.
  const name = /^(latin-?1|iso-?8859-1)$/i.test(encoding) ? 'windows-1252' : encoding;
  const decoder = iconv.getDecoder(name);
  return (bytes) => {
    const text = bytes ? decoder.write(bytes) : (decoder.end() ?? '');
    return text.includes('\ufffd') ? undefined : text;
  };
}
