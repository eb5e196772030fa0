import { SaxesParser } from 'saxes';
import { InvalidError } from '../domain/errors.js';
import type { Scalar } from '../domain/field.js';
import { MAX_DEPTH, TOO_DEEP } from './limits.js';

export const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';

// A parser would turn a bare CR into LF.
const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '\r': '&#13;' };

interface Element {
  readonly name: string;
  readonly nil: boolean;
  text: string;
  children?: Map<string, unknown[]>;
}

/**
 * Streams the elements at one depth, 0 being the root. An element becomes null, its text, or an
 * object of its children, in which a repeated name has an array. Prefixes and attributes are ignored.
 */
export class XmlReader {
  private readonly parser = new SaxesParser();
  private readonly found: unknown[] = [];
  private started = false;

  constructor(depth: 0 | 1) {
    const open: Element[] = [];
    const refuse = (cause: string): never => {
      throw new InvalidError(`The XML is refused at line ${this.parser.line}: ${cause}`);
    };
    const addText = (text: string): void => {
      const element = open.at(-1);
      if (element && open.length > depth) element.text += text;
    };
    this.parser.on('error', ({ message }) => refuse(message.replace(/^[\d:]+ /, '').slice(0, 200)));
    this.parser.on('doctype', () => refuse('a DOCTYPE is not allowed'));
    this.parser.on('text', addText);
    this.parser.on('cdata', addText);
    this.parser.on('opentag', ({ name, attributes }) => {
      const nil = Object.entries(attributes).some(
        ([key, value]) => localName(key) === 'nil' && (value === 'true' || value === '1'),
      );
      if (open.push({ name: localName(name), nil, text: '' }) > MAX_DEPTH) refuse(TOO_DEEP);
    });
    this.parser.on('closetag', () => {
      const element = open.pop();
      const parent = open.at(-1);
      if (!element || open.length < depth) return;
      if (!parent || open.length === depth) this.found.push(valueOf(element, true));
      else adopt(parent, element);
    });
  }

  write(chunk: string): unknown[] {
    // People leave blank lines above the declaration.
    const text = this.started ? chunk : chunk.trimStart();
    this.started ||= text !== '';
    this.parser.write(text);
    return this.found.splice(0);
  }

  end(): void {
    this.parser.close();
  }
}

export function parseXml(text: string): unknown {
  const reader = new XmlReader(0);
  const [root] = reader.write(text);
  reader.end();
  return root;
}

/** Null is left out. The items of an array are named by `itemOf` its name. */
export function toXml(name: string, value: unknown, itemOf = (list: string) => list): string {
  if (value === null || value === undefined) return '';
  let content: string;
  if (Array.isArray(value)) {
    content = value.map((item) => toXml(itemOf(name), item, itemOf)).join('');
  } else if (typeof value === 'object') {
    content = Object.entries(value)
      .map(([key, item]) => toXml(key, item, itemOf))
      .join('');
  } else {
    content = `${value as Scalar}`.replace(/[&<>\r]/g, (special) => ESCAPES[special] ?? special);
  }
  return `<${name}>${content}</${name}>`;
}

function adopt(parent: Element, child: Element): void {
  parent.children ??= new Map();
  const namesakes = parent.children.get(child.name) ?? [];
  namesakes.push(valueOf(child, false));
  parent.children.set(child.name, namesakes);
}

function valueOf({ nil, text, children }: Element, isRecord: boolean): unknown {
  if (nil) return null;
  if (!children) return isRecord && text.trim() === '' ? {} : text;
  return Object.fromEntries(
    [...children].map(([name, all]) => [name, all.length > 1 ? all : all[0]]),
  );
}

function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}
