import { expectInvalid } from '../helpers.js';

export function filterCases(api) {
  const list = async (resource, query, field) => {
    const answer = await api.get(`/api/${resource}?${query}`);
    expect(answer).toMatchObject({ status: 200 });
    return answer.body.map((record) => record[field]);
  };

  beforeAll(async () => {
    await api.fill('products', [
      { name: 'Coke', price: 9.95 },
      { name: 'Coke Light', price: 10.95 },
      { name: 'Fanta', price: 8.95 },
      { name: 'coke', price: 1 },
      { name: '100%', price: 10 },
      { name: '1000', price: 19.99 },
    ]);
    await api.fill('books', [
      { title: 'Æble', author: 'Émile' },
      { title: 'ΟΔΟΣ', author: 'zed' },
      { title: 'a_b\\c', author: null },
      { title: 'axb', author: 'Apple' },
    ]);
    await api.fill('tasks', [
      { description: 'open', priority: -1 },
      { description: 'done', priority: 5, completed: true },
    ]);
    await api.fill('users', [{ name: 'One', email: 'Müller@example.com' }, { name: 'Two' }]);
    await api.fill('contacts', [
      { firstName: 'old', birthday: '1999-12-31' },
      { firstName: 'young', birthday: '2000-01-01' },
      { firstName: 'ageless' },
    ]);
  });

  const CASES = [
    ['products', 'name=Coke', ['Coke']],
    ['products', 'name.eq=coke', ['coke']],
    ['products', 'name=Nothing', []],
    ['products', 'name.in=Fanta&name.in=coke&name.in=x', ['Fanta', 'coke']],
    ['products', 'name.contains=COKE', ['Coke', 'Coke Light', 'coke']],
    ['products', 'name.contains=e+l', ['Coke Light']],
    ['products', 'name.contains=0%25', ['100%']],
    ['products', 'name.startsWith=f', ['Fanta']],
    ['products', 'name.startsWith=oke', []],
    ['products', 'price=19.99', ['1000']],
    ['products', 'price.lt=10', ['Coke', 'Fanta', 'coke']],
    ['products', 'price.gte=9.95&price.lte=10', ['Coke', '100%']],
    ['products', 'price.gt=10.949', ['Coke Light', '1000']],
    ['products', 'price.gt=0&price.lt=1.005', ['coke']],
    ['products', 'price=1.001', []],
    ['products', 'price.lt=10&name.contains=coke&sort=-price,name&limit=20', ['Coke', 'coke']],
    ['books', 'title.contains=æble', ['Æble']],
    ['books', 'title.contains=οδος', ['ΟΔΟΣ']],
    ['books', 'title.contains=a_b', ['a_b\\c']],
    ['books', 'title.contains=%5C', ['a_b\\c']],
    ['books', 'author.startsWith=emi', ['Æble']],
    ['books', 'author.ne=zed', ['Æble', 'a_b\\c', 'axb']],
    ['books', 'author.lt=F', ['Æble', 'axb']],
    ['books', 'author.null=true', ['a_b\\c']],
    ['books', 'author.null=false', ['Æble', 'ΟΔΟΣ', 'axb']],
    ['books', 'q=LE', ['Æble', 'axb']],
    ['books', 'q=', ['Æble', 'ΟΔΟΣ', 'a_b\\c', 'axb']],
    ['tasks', 'completed=false', ['open']],
    ['tasks', 'completed=true', ['done']],
    ['tasks', 'priority.lt=0', ['open']],
    ['tasks', 'priority.gt=3000000000', []],
    ['tasks', 'priority.lt=3000000000&version=1', ['open', 'done']],
    ['users', 'email=MÜLLER@example.com', ['One']],
    ['users', 'email.in=müller@EXAMPLE.com', ['One']],
    ['users', 'email.ne=müller@example.com', ['Two']],
    ['users', 'email=muller@example.com', []],
    ['contacts', 'birthday=2000-01-01', ['young']],
    ['contacts', 'birthday.lt=2000-01-01', ['old']],
    ['contacts', 'first_name=old', ['old']],
  ];
  const LABELS = { books: 'title', tasks: 'description', contacts: 'firstName' };

  test.each(CASES)('%s?%s', async (resource, query, expected) => {
    expect(await list(resource, query, LABELS[resource] ?? 'name')).toEqual(expected);
  });

  test('filters work on ids and timestamps', async () => {
    const [first, second] = (await api.get('/api/users')).body;
    expect(await list('users', `id=${first.id.toUpperCase()}`, 'id')).toEqual([first.id]);
    expect(await list('users', `id.gt=${first.id}`, 'id')).toEqual([second.id]);
    expect(await list('users', `createdAt.gte=${first.createdAt}`, 'id')).toHaveLength(2);
    expect(await list('users', `updatedAt.gt=${second.updatedAt}`, 'id')).toEqual([]);
  });

  test('a value must have the type of its field', async () => {
    const query = 'priority=1.5&completed=maybe&id=x&createdAt.gt=soon&description=%00';
    const fields = ['priority', 'completed', 'id', 'createdAt', 'description'];
    expectInvalid(await api.get(`/api/tasks?${query}`), ...fields);
    expectInvalid(await api.get('/api/tasks?description=%FF'));
  });

  test.each([
    ['colour=red', /limit.*name, price/],
    ['price.contains=1', /price\.lt, /],
    ['name.like=a', /name\.startsWith/],
    ['sort=colour', /name, price/],
  ])('%s is refused with the valid choices', async (query, choices) => {
    const answer = await api.get(`/api/products?${query}`);
    expectInvalid(answer);
    expect(answer.body.detail).toMatch(choices);
  });
}
