import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Book } from '../../src/books/book.entity.js';
import { Product } from '../../src/products/product.entity.js';
import { openStore } from '../support/open-store.js';
import { scratchFolder } from '../support/stores.js';

export const JOURNAL = '.anystore/journal';
export const MANIFEST = '.anystore/store.json';

export const BOOKS = { entity: Book, migrations: [] };
export const PRODUCTS = { entity: Product, migrations: [] };

/** A JSON store's folder, as its user sees it. */
export class Folder {
  readonly path = scratchFolder();
  readonly storage = `json:${this.path}`;

  constructor(files = {}) {
    for (const [name, content] of Object.entries(files)) this.write(name, content);
  }

  open(features = [BOOKS, PRODUCTS]) {
    return openStore(this.storage, features);
  }

  /** Opens the store, runs `work` on its books and products, and stops cleanly. */
  async use(work) {
    const store = await this.open();
    const result = await work(store.repository(Book), store.repository(Product));
    await store.close();
    return result;
  }

  /** Gives the folder that a crash straight after `work` would leave. */
  async crashAfter(work) {
    return this.use(async (books, products) => {
      await work(books, products);
      return new Folder(this.files());
    });
  }

  /** Gives each folder that a crash in the course of `work` would leave. */
  async crashesDuring(work) {
    const seen = new Map();
    let done = false;
    const working = work().finally(() => (done = true));
    for (; !done; await nextTurn()) {
      const files = this.steadyFiles();
      if (files) seen.set(JSON.stringify(files), files);
    }
    await working;
    return [...seen.values()].map((files) => new Folder(files));
  }

  write(name, content) {
    const isRaw = typeof content === 'string' || Buffer.isBuffer(content);
    mkdirSync(dirname(join(this.path, name)), { recursive: true });
    writeFileSync(join(this.path, name), isRaw ? content : JSON.stringify(content, null, 2));
  }

  text(name) {
    return readFileSync(join(this.path, name), 'utf8');
  }

  json(name) {
    return JSON.parse(this.text(name));
  }

  files() {
    const names = readdirSync(this.path, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => join(entry.parentPath, entry.name).slice(this.path.length + 1));
    return Object.fromEntries(names.map((name) => [name, readFileSync(join(this.path, name))]));
  }

  /** Undefined if a file was renamed while it was being read. */
  private steadyFiles() {
    try {
      return this.files();
    } catch {
      return undefined;
    }
  }
}

export async function titlesIn(folder) {
  return (await folder.use((books) => books.find())).map(({ title }) => title);
}

/** Merges begin on a timer. With that stopped, a test decides when the files are written. */
export function holdMerges() {
  beforeEach(() => {
    jest.spyOn(globalThis, 'setInterval').mockImplementation(() => setTimeout(() => undefined));
  });
  afterEach(() => jest.restoreAllMocks());
}
