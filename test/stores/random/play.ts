import fc from 'fast-check';
import { BaseService, DomainError } from '../../../src/index.js';
import { schemaOf } from '../../../src/shared/domain/schema.js';
import { decodeCursor, encodeCursor } from '../../../src/shared/formats/cursor.js';
import { Model } from './model.js';
import { operationsFor } from './operations.js';

const SAMPLE_SIZE = 1000;
const UNDO = new Error('Undo');

const withoutTimes = (key, value) => (key.endsWith('edAt') ? undefined : value);

/** Plays seeded operations on a repository and on the model. Throws at the first difference. */
export async function play(repository, seed, total) {
  const game = new Game(repository);
  const operations = operationsFor(game.schema.id.type);
  for (let done = 0; done < total; done += SAMPLE_SIZE) {
    const numRuns = Math.min(SAMPLE_SIZE, total - done);
    const sample = fc.sample(operations, { seed: seed + done, numRuns, unbiased: true });
    for (const operation of sample) await game.step(operation);
  }
  await game.step({ kind: 'find', query: {} });
  return game.outcomes;
}

class Game {
  readonly schema;
  /** The kinds of answer that were seen. */
  readonly outcomes = new Set();
  private readonly service;
  private readonly model = new Model();
  /** A list that is being followed while other operations go on. */
  private list;

  constructor(repository) {
    this.schema = schemaOf(repository.entity);
    this.service = new BaseService(repository);
  }

  step(operation) {
    const { service, model } = this;
    const { kind, id, draft, changes, where, query } = operation;
    const agree = (answer, expected) => this.agree(operation, answer, expected);
    if (kind === 'add') return agree(service.add(draft), model.add(draft));
    if (kind === 'update') return agree(service.update(id, changes), model.update(id, changes));
    if (kind === 'remove') return agree(service.remove(id), model.remove(id));
    if (kind === 'get') return agree(service.get(id), model.get(id));
    if (kind === 'count') return agree(service.count(where), model.find({ where }).length);
    if (kind === 'find') return agree(service.find(query), model.find(query));
    if (kind === 'transaction') return this.transaction(operation);
    if (kind === 'page') this.list = { where, sort: operation.sort, limit: operation.limit };
    return this.nextPage();
  }

  private async transaction({ writes, undo }) {
    const before = this.model.records;
    const work = async () => {
      for (const write of writes) await this.step(write);
      if (undo) throw UNDO;
    };
    await this.service.transaction(work).catch((error) => {
      if (error !== UNDO) throw error;
      this.model.records = before;
    });
  }

  private async nextPage() {
    const { schema } = this;
    const query = this.list ?? { sort: [], limit: 5 };
    const { sort, after } = query;
    const cursor = after && decodeCursor(schema, sort, encodeCursor(schema, sort, after));
    const page = this.model.find(query);
    await this.agree(query, this.service.find({ ...query, after: cursor }), page);
    this.list = { ...query, after: page.at(-1) };
  }

  private async agree(operation, answering, expected) {
    const answer = await answering.catch((error) => {
      if (!(error instanceof DomainError)) throw error;
      this.outcomes.add(error.code);
      return `${error.code} ${error.faults.map(({ field }) => field).sort()}`.trim();
    });
    if (Array.isArray(answer)) this.outcomes.add(answer.length > 0 ? 'some' : 'none');
    const [asked, got, wanted] = [operation, answer, expected].map((value) =>
      JSON.stringify(value, withoutTimes),
    );
    if (got === wanted) return;
    throw new Error(`The store and the model differ on ${asked}\nStore: ${got}\nModel: ${wanted}`);
  }
}
