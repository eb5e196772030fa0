import {
  BaseService,
  InMemoryRepository,
  InvalidError,
  UnavailableError,
} from '../../src/index.js';
import { Book, lines, load, serviceOf, valuesIn } from './importing.js';

const FILE = lines('id,title', '1,Emma', '2,Banned', '3,Ivanhoe');

let books;
let events;

beforeEach(() => {
  books = serviceOf(Book);
  events = [];
  for (const name of ['adding', 'added', 'updating', 'updated']) {
    books.on(name, ({ record }) => events.push(`${name} ${record.title}`));
  }
});

const ban = () =>
  books.on('adding', ({ record, cancel }) => record.title === 'Banned' && cancel('Not here'));
const afterEvents = () => events.filter((event) => /^(added|updated)/.test(event));

test('after-events wait for the whole file', async () => {
  await load(books, lines('id,title', '1,A', '2,B', '1,C'), 'onConflict=update');
  expect(events).toEqual(['adding A', 'adding B', 'updating C', 'added A', 'added B', 'updated C']);
});

test('a cancelled row refuses the file with its reason', async () => {
  ban();
  await expect(load(books, FILE)).rejects.toMatchObject({
    code: 'invalid',
    faults: [{ row: 3, code: 'cancelled', message: 'Not here' }],
  });
  expect([await books.count(), afterEvents()]).toEqual([0, []]);
});

test('a skipped row leaves nothing of what its listener wrote', async () => {
  books.on('adding', ({ record }) => record.id === 2 && books.add({ id: 9, title: 'Note' }));
  ban();
  expect(await load(books, FILE, 'onInvalid=skip')).toMatchObject({ created: 2, skipped: 1 });
  expect(await valuesIn(books)).toEqual([
    ['Emma', null],
    ['Ivanhoe', null],
  ]);
  expect(afterEvents()).toEqual(['added Emma', 'added Ivanhoe']);
});

test('a dry run asks the rules and announces nothing', async () => {
  await load(books, FILE, 'dryRun=true');
  expect(events).toEqual(['adding Emma', 'adding Banned', 'adding Ivanhoe']);
});

test("a subclass's rules hold for added and updated rows", async () => {
  class Strict extends BaseService<Book> {
    add(draft) {
      return super.add({ ...draft, author: 'Unknown' });
    }
    update(): never {
      throw new InvalidError('Books never change');
    }
  }
  const strict = new Strict(new InMemoryRepository(Book));
  const file = lines('id,title', '1,A', '1,B');
  const { errors } = await load(strict, file, 'onConflict=update&onInvalid=skip');

  expect(errors).toMatchObject([{ row: 3, message: 'Books never change' }]);
  expect(await valuesIn(strict)).toEqual([['A', 'Unknown']]);
});

test.each([new TypeError('A bug'), new UnavailableError('The disk is full')])(
  '%s is never skipped as a fault of the row',
  async (error) => {
    books.on('adding', ({ record }) => record.id === 3 && Promise.reject(error));
    await expect(load(books, FILE, 'onInvalid=skip')).rejects.toBe(error);
    expect(await books.count()).toBe(0);
  },
);
