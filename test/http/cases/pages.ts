import { expectInvalid, times } from '../helpers.js';

const nextOf = ({ headers }) => /^<(\/api\/[^>]+)>; rel="next"$/.exec(headers.link ?? '')?.[1];

export function pageCases(api) {
  /** Follows the Link headers to the end. */
  async function walk(start, field, afterPage = async () => {}) {
    const seen = [];
    for (let url = start; url;) {
      const page = await api.get(url);
      expect(page.body.length).toBeGreaterThan(0);
      seen.push(...page.body.map((record) => record[field]));
      await afterPage(page.body);
      url = nextOf(page);
    }
    return seen;
  }

  async function expectOrder(resource, sort, field, expected) {
    for (const limit of ['', '&limit=1', '&limit=2']) {
      expect(await walk(`/api/${resource}?sort=${sort}${limit}`, field)).toEqual(expected);
    }
  }

  test('decimals sort as numbers', async () => {
    await api.fill(
      'products',
      [10, 9.5, 100, 19.99].map((price) => ({ price })),
    );
    await expectOrder('products', 'price', 'price', [9.5, 10, 19.99, 100]);
  });

  test('text sorts by its folded code points', async () => {
    const sorted = ['a', 'a b', 'Ab', 'Émile', 'ez', 'Z', 'æ', '\uff5e', '😀'];
    await api.fill(
      'books',
      sorted.toReversed().map((title) => ({ title })),
    );
    await expectOrder('books', 'title', 'title', sorted);
  });

  test('text that differs only after 200 code points is a tie', async () => {
    const titles = ['z', 'a', 'm'].map((end) => 'x'.repeat(200) + end);
    await api.fill(
      'books',
      titles.map((title) => ({ title })),
    );
    await expectOrder('books', 'title', 'title', titles);
  });

  test("null is lowest, and ties go by id in the last key's direction", async () => {
    const authors = ['b', null, 'A', null, 'a', 'B'];
    await api.fill(
      'books',
      authors.map((author, index) => ({ title: `${index}`, author })),
    );
    await expectOrder('books', 'author', 'title', [...'132405']);
    await expectOrder('books', '-author', 'title', [...'504231']);
  });

  test('three keys may each have their own direction', async () => {
    await api.fill('tasks', [
      { description: 'a', priority: 1, completed: true },
      { description: 'b', priority: 1 },
      { description: 'c', priority: 2 },
      { description: 'd', priority: 1 },
    ]);
    await expectOrder('tasks', 'completed,-priority,description', 'description', [...'cbda']);
  });

  test('the next page keeps the filters and the count, and drops the offset', async () => {
    await api.fill(
      'tasks',
      times(9, (n) => ({ description: n < 7 ? 'a&b +é>' : 'x', priority: n })),
    );
    const filter = `description=${encodeURIComponent('a&b +é>')}`;
    const start = `/api/tasks?${filter}&offset=1&limit=2&count=true`;
    expect(await walk(start, 'priority')).toEqual([1, 2, 3, 4, 5, 6]);
    expect((await api.get(nextOf(await api.get(start)))).headers['x-total-count']).toBe('7');
    expect(await walk('/api/tasks?offset=7', 'priority')).toEqual([7, 8]);
    expect((await api.get('/api/tasks?offset=99')).body).toEqual([]);
    expect((await api.get('/api/tasks?count=false')).headers).not.toHaveProperty('x-total-count');
  });

  test('a cursor visits each unchanged record once, whatever is written meanwhile', async () => {
    await api.fill(
      'tasks',
      times(10, (n) => ({ description: `${n}`, priority: n >> 2 })),
    );
    const seen = await walk('/api/tasks?sort=priority&limit=3', 'description', async (page) => {
      await api.delete(`/api/tasks/${page.at(-1).id}`);
      await api.create('tasks', { priority: -1 });
    });
    expect(seen).toEqual([...'0123456789']);
  });

  test('with no limit, the answer is every match', async () => {
    await api.fill('employees');
    const rows = times(2100, (n) => ({ firstName: `${n}`, lastName: 'Same' }));
    expect((await api.post('/api/employees/import', rows)).status).toBe(200);
    const { body, headers } = await api.get('/api/employees?sort=lastName&count=true');
    expect(body.map(({ firstName }) => firstName)).toEqual(rows.map(({ firstName }) => firstName));
    expect(headers['x-total-count']).toBe('2100');
    expect(headers).not.toHaveProperty('link');
    expect((await api.get('/api/employees?limit=1000')).body).toHaveLength(1000);
  });

  test('bad paging parameters are refused by name', async () => {
    await api.fill('tasks', [{}, {}]);
    const cursor = nextOf(await api.get('/api/tasks?limit=1')).split('cursor=')[1];
    const refusals = {
      limit: ['limit=0', 'limit=1001', 'limit=x', 'limit=1&limit=2'],
      offset: ['offset=-1', 'offset=1e30', `offset=1&cursor=${cursor}`],
      cursor: ['cursor=x', `cursor=${cursor.slice(0, -3)}`, `sort=priority&cursor=${cursor}`],
      sort: ['sort=id,priority,completed,version'],
      count: ['count=maybe'],
    };
    for (const [name, queries] of Object.entries(refusals)) {
      for (const query of queries) expectInvalid(await api.get(`/api/tasks?${query}`), name);
    }
    expectInvalid(await api.get(`/api/books?cursor=${cursor}`), 'cursor');
  });
}
