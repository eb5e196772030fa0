import pluralize from 'pluralize';
import { InvalidError, refuse } from '../../domain/errors.js';
import { looseName } from '../../domain/text.js';
import { MAX_NAMES } from '../../formats/limits.js';
import type { Selector } from '../../formats/xml.js';
import { listed } from '../listed.js';
import type { Wanted } from './source.js';

/** All the elements that have one path. */
interface Kind {
  readonly name: string;
  readonly parent?: Kind;
  readonly children: Map<string, Kind>;
  count: number;
}

/** Which elements a document has, and so which of them are its records, however they are wrapped. */
export class XmlOutline {
  private readonly document: Kind = { name: '', children: new Map(), count: 1 };
  private readonly kinds: Kind[] = [];

  add(path: readonly string[]): void {
    this.kindAt(path).count++;
  }

  selectRecords(wanted: Wanted): Selector {
    const records = new Set(this.findRecords(wanted));
    return (path) => records.has(this.kindAt(path));
  }

  /** As with the arrays of JSON: those that are named, or else the only ones. */
  private findRecords({ from, resource, score }: Wanted): Kind[] {
    const candidates = this.kinds.filter(({ children }) => score([...children.keys()]) > 0);
    const name = looseName(from ?? resource);
    const names = [name, pluralize.singular(name)];
    const isNamed = (kind?: Kind): boolean => !!kind && names.includes(looseName(kind.name));
    const named = candidates.filter((kind) => isNamed(kind) || isNamed(kind.parent));
    if (from !== undefined && named.length > 0) return outermost(named);

    const pool = named.length > 0 ? named : candidates;
    const found = outermost(pool);
    // One element that has fields, around others that have, may be a record or a list with a title.
    const mayWrap = (kind: Kind): boolean =>
      kind.count === 1 &&
      pool.some((inner) => isWithin(inner, kind) && (inner.count > 1 || isNamed(inner)));
    if (from !== undefined || (named.length === 0 && found.length > 1) || found.some(mayWrap)) {
      const choices = listed(candidates.map((kind) => kind.name));
      refuse('from', 'ambiguous', `must name the elements that are the records: ${choices}`);
    }
    // What stands where a record should, and gives no field, is to be refused and not passed over.
    if (found.length === 0) return this.kinds.filter(({ parent }) => parent === this.kinds[0]);
    const lists = new Set(found.map(({ parent }) => parent).filter(isNamed));
    const strays = this.kinds.filter(({ parent, children }) => lists.has(parent) && children.size);
    return [...found, ...strays];
  }

  private kindAt(path: readonly string[]): Kind {
    return path.reduce((parent, name) => this.childOf(parent, name), this.document);
  }

  private childOf(parent: Kind, name: string): Kind {
    let kind = parent.children.get(name);
    if (kind) return kind;
    parent.children.set(name, (kind = { name, parent, children: new Map(), count: 0 }));
    if (this.kinds.push(kind) > MAX_NAMES) {
      throw new InvalidError(`The XML has more than ${MAX_NAMES} kinds of element`);
    }
    return kind;
  }
}

function outermost(kinds: readonly Kind[]): Kind[] {
  return kinds.filter((kind) => !kinds.some((other) => isWithin(kind, other)));
}

function isWithin({ parent }: Kind, outer: Kind): boolean {
  return !!parent && (parent === outer || isWithin(parent, outer));
}
