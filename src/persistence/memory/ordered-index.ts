import sortedBtree from 'sorted-btree';
import type { Cell } from '../core/columns.js';
import { compareCells, type Entry } from './entry.js';

// A CommonJS default export: Node hands over the module, and compilers the class itself.
const BTree = (sortedBtree as Partial<typeof sortedBtree>).default ?? (sortedBtree as never);

/** An entry's cell and id, or a bound that lies before or behind all entries with that cell. */
interface Key {
  readonly cell: Cell;
  readonly id: Cell;
  readonly side: -1 | 0 | 1;
}

export interface Range {
  readonly low?: Cell;
  readonly high?: Cell;
}

function compareKeys(a: Key, b: Key): number {
  return compareCells(a.cell, b.cell) || a.side - b.side || compareCells(a.id, b.id);
}

/** Entries in the order of one column, then of their id. A copy costs nothing until it is changed. */
export class OrderedIndex {
  constructor(
    private readonly at: number,
    private readonly tree = new BTree<Key, Entry>(undefined, compareKeys),
  ) {}

  get size(): number {
    return this.tree.size;
  }

  copy(): OrderedIndex {
    return new OrderedIndex(this.at, this.tree.clone());
  }

  add(entry: Entry): void {
    this.tree.set(this.keyOf(entry), entry);
  }

  delete(entry: Entry): void {
    this.tree.delete(this.keyOf(entry));
  }

  first(cell: Cell): Entry | undefined {
    const next = this.tree.nextHigherPair({ cell, id: null, side: -1 });
    return next?.[0].cell === cell ? next[1] : undefined;
  }

  /** Visits the range, ends included, until `visit` gives false. */
  scan({ low, high }: Range, descending: boolean, visit: (entry: Entry) => boolean): void {
    const [from, to] = descending ? [high, low] : [low, high];
    const side = descending ? 1 : -1;
    const start: Key | undefined = from === undefined ? from : { cell: from, id: null, side };
    const pairs = descending ? this.tree.entriesReversed(start, []) : this.tree.entries(start, []);
    for (const pair of pairs) {
      if (to !== undefined && compareCells(pair[0].cell, to) === -side) return;
      if (!visit(pair[1])) return;
    }
  }

  private keyOf({ record, cells }: Entry): Key {
    return { cell: cells[this.at] ?? null, id: record.id, side: 0 };
  }
}
