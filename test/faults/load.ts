import { setTimeout as sleep } from 'node:timers/promises';
import { until } from './support.js';

const WRITERS = 8;
const TASKS_PER_WRITER = 8;
/** Long records soon fill the JSON store's journal enough for a merge. */
const PADDING = '.'.repeat(1900);

/**
 * Clients that send batches side by side, and remember each outcome. A batch leaves its number in
 * four resources, by creating, replacing and deleting, so that any part of it can be missed.
 */
export class Load {
  acknowledged = 0;
  /** Answers other than 200. */
  readonly refusals = [];
  /** Batches that got no answer, or one that left their outcome open. */
  inDoubt = 0;
  private readonly writers = Array.from({ length: WRITERS }, (_, index) => new Writer(index));
  private serial = 0;
  private stopping = false;
  private running;

  start(server) {
    this.stopping = false;
    this.running = Promise.all(this.writers.map((writer) => this.keepWriting(writer, server)));
  }

  async stop() {
    this.stopping = true;
    await this.running;
  }

  async acknowledges(count) {
    const goal = this.acknowledged + count;
    await until(() => this.acknowledged >= goal);
  }

  async isRefused(count) {
    const goal = this.refusals.length + count;
    await until(() => this.refusals.length >= goal);
  }

  /** Every acknowledged batch is whole, every refused one absent, and any other one or the other. */
  async verify(server) {
    const read = async (resource, field) =>
      (await server.get(`/api/${resource}`)).body.map((record) => parseInt(record[field]));
    const products = await read('products', 'name');
    for (const writer of this.writers) writer.settle(products);

    const stored = ascending(this.writers.flatMap((writer) => writer.stored));
    const latest = this.writers.flatMap((writer) => writer.stored.slice(-1));
    expect({
      products: ascending(products),
      employees: ascending(await read('employees', 'firstName')),
      books: await read('books', 'title'),
      tasks: await read('tasks', 'description'),
    }).toEqual({
      products: stored,
      employees: stored,
      books: ascending(latest),
      tasks: latest.flatMap((serial) => Array(TASKS_PER_WRITER).fill(serial)),
    });
  }

  private async keepWriting(writer, server) {
    while (!this.stopping && writer.doubtful === undefined) {
      const serial = ++this.serial;
      const operations = writer.batch(serial);
      const answer = await server.post('/api/batch', { operations }).catch(() => undefined);
      if (answer?.status === 200) {
        writer.stored.push(serial);
        this.acknowledged++;
        continue;
      }
      if (answer) this.refusals.push(answer);
      if (!answer || /may have been stored/.test(answer.text)) {
        writer.doubtful = serial;
        this.inDoubt++;
      }
      await sleep(10);
    }
  }
}

class Writer {
  readonly stored = [];
  /** The next batch builds on this one, so the writer rests until its outcome is known. */
  doubtful;

  constructor(private readonly index) {}

  batch(serial) {
    const previous = this.stored.at(-1);
    const text = String(serial);
    return [
      { op: 'create', resource: 'products', body: { name: text, price: 1 } },
      ...Array.from({ length: TASKS_PER_WRITER }, (_, task) => {
        const id = this.index * TASKS_PER_WRITER + task + 1;
        const body = { id, description: `${text} ${PADDING}` };
        return {
          resource: 'tasks',
          body,
          ...(previous ? { op: 'replace', id } : { op: 'create' }),
        };
      }),
      { op: 'create', resource: 'books', body: { id: serial, title: text } },
      ...(previous ? [{ op: 'delete', resource: 'books', id: previous }] : []),
      { op: 'create', resource: 'employees', body: { firstName: text, lastName: text } },
    ];
  }

  settle(found) {
    if (found.includes(this.doubtful)) this.stored.push(this.doubtful);
    this.doubtful = undefined;
  }
}

function ascending(numbers) {
  return numbers.toSorted((a, b) => a - b);
}

/** Each answer is a 503 that tells the client when to try again, and nothing of the inside. */
export function expectUnavailable(answers) {
  expect(answers.length).toBeGreaterThan(0);
  for (const { status, headers, body } of answers) {
    expect({ status, body }).toMatchObject({ status: 503, body: { code: 'unavailable' } });
    expect(headers['retry-after']).toMatch(/^\d+$/);
    expect(body.detail).not.toMatch(/\/|E[A-Z]{2,}|INSERT|127\.0/);
  }
}
