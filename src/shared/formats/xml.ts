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

/** Chooses elements by the names that lead to them, the root's first. It is not asked about their insides. */
export type Selector = (path: readonly string[]) => boolean;

/**
 * Streams the chosen elements. An element becomes null, its text, or an object of its children,
 * in which a repeated name has an array. Prefixes and attributes are ignored.
 */
export class XmlReader {
  private readonly parser = new SaxesParser();
  private readonly found: unknown[] = [];
  private started = false;

  constructor(isChosen: Selector) {
    const path: string[] = [];
    /** The chosen element that is being read, and those open inside it. */
    const open: Element[] = [];
    const refuse = (cause: string): never => {
      throw new InvalidError(`The XML is refused at line ${this.parser.line}: ${cause}`);
    };
    const addText = (text: string): void => {
      const element = open.at(-1);
      if (element) element.text += text;
    };
    this.parser.on('error', ({ message }) => refuse(message.replace(/^[\d:]+ /, '').slice(0, 200)));
    this.parser.on('doctype', () => refuse('a DOCTYPE is not allowed'));
    this.parser.on('text', addText);
    this.parser.on('cdata', addText);
    this.parser.on('opentag', (tag) => {
      const name = localName(tag.name);
      if (path.push(name) > MAX_DEPTH) refuse(TOO_DEEP);
      if (open.length === 0 && !isChosen(path)) return;
      const nil = Object.entries(tag.attributes).some(
        ([key, value]) => localName(key) === 'nil' && (value === 'true' || value === '1'),
      );
      open.push({ name, nil, text: '' });
    });
    this.parser.on('closetag', () => {
      path.pop();
      const element = open.pop();
      const parent = open.at(-1);
      if (element && parent) adopt(parent, element);
      else if (element) this.found.push(valueOf(element, true));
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
  const reader = new XmlReader(() => true);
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
