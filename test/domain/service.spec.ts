import { IsIn, Matches, ValidateBy } from 'class-validator';
import {
  BaseService,
  DateField,
  Entity,
  InMemoryRepository,
  IntegerField,
  InvalidError,
  NotFoundError,
  NotSupportedError,
  ReadOnlyService,
  Resource,
  StaleError,
  TextField,
} from '../../src/index.js';

@Resource('stays', { id: 'integer' })
class Stay extends Entity<number> {
  @TextField({ optional: true }) @Matches(/^[A-Z]\d+$/) room;
  @IntegerField({ default: 1 }) @IsIn([1, 2, 4]) beds;
  @DateField({ optional: true }) from;

  @DateField({ optional: true })
  @ValidateBy({
    name: 'later',
    validator: { validate: (to, { object }) => to > object.from, defaultMessage: () => 'too soon' },
  })
  to;
}

const WHOLE = { room: 'A1', beds: 2, from: '2030-01-10', to: '2030-01-20' };

const faultsOf = (write) =>
  write.then(
    () => [],
    ({ faults }) => faults.map(({ field, code }) => `${field} ${code}`),
  );

let repository, stays, stay;

beforeEach(async () => {
  repository = new InMemoryRepository(Stay);
  stays = new BaseService(repository);
  stay = await stays.add(WHOLE);
});

test('add and replace take defaults, and update does not', async () => {
  expect(await stays.add({})).toMatchObject({ room: null, beds: 1 });
  expect(await stays.update(stay.id, { room: 'B2' })).toMatchObject({ ...WHOLE, room: 'B2' });
  expect(await stays.replace(stay.id, { room: 'C3' })).toMatchObject({ beds: 1, from: null });
  expect(await faultsOf(stays.update(stay.id, { beds: null }))).toEqual(['beds required']);
});

test('a record that was read can be written back', async () => {
  expect(await stays.replace(stay.id, { ...stay, beds: 4 })).toMatchObject({ beds: 4, version: 2 });
  expect(await faultsOf(stays.update(stay.id, { id: stay.id + 1 }))).toEqual(['id mismatch']);
});

test('an old version is refused, unless the write changes nothing', async () => {
  const current = await stays.update(stay.id, { beds: 4, version: 1 });

  await expect(stays.update(stay.id, { beds: 1, version: 1 })).rejects.toThrow(StaleError);
  expect(await stays.update(stay.id, { beds: 4, version: 1 })).toEqual(current);
  await expect(stays.remove(stay.id, ({ version }) => version === 1)).rejects.toThrow(StaleError);
});

test.each([undefined, null, [], 'text', 5])('%p is no record', async (input) => {
  await expect(stays.add(input)).rejects.toThrow(InvalidError);
  await expect(stays.update(stay.id, input)).rejects.toThrow(InvalidError);
  await expect(stays.replace(stay.id, input)).rejects.toThrow(InvalidError);
  expect(await stays.find()).toEqual([stay]);
});

test("one error names every fault, those of class-validator's decorators too", async () => {
  const wrong = { room: 'attic', beds: '2', colour: 'red' };

  for (const write of [stays.add(wrong), stays.update(stay.id, wrong)].map(faultsOf)) {
    expect(await write).toEqual(['beds type', 'colour unknown', 'room matches']);
  }
  expect(await faultsOf(stays.update(stay.id, { beds: 3 }))).toEqual(['beds isIn']);
});

test('a decorator that compares fields sees the whole record in an update', async () => {
  expect(await faultsOf(stays.update(stay.id, { to: '2030-01-11' }))).toEqual([]);
  expect(await faultsOf(stays.update(stay.id, { from: '2030-01-12' }))).toEqual(['to later']);
});

test('a rule that a subclass adds to update holds for replace', async () => {
  class FixedRooms extends BaseService<Stay> {
    async update(id, changes, precondition) {
      if ('room' in changes) throw new NotSupportedError('A stay keeps its room');
      return super.update(id, changes, precondition);
    }
  }
  const fixed = new FixedRooms(repository);

  await expect(fixed.update(stay.id, { room: 'B2' })).rejects.toThrow(NotSupportedError);
  await expect(fixed.replace(stay.id, { beds: 1 })).rejects.toThrow(NotSupportedError);
});

test('a listener cannot change a write behind its validation', async () => {
  for (const name of ['adding', 'updating']) stays.on(name, ({ record }) => (record.beds = 3));

  await expect(stays.add({})).rejects.toThrow('read only');
  await expect(stays.update(stay.id, { beds: 1 })).rejects.toThrow('read only');
});

test('a listener that was added twice is removed once at a time', async () => {
  const listener = jest.fn();
  const [remove] = [stays.on('added', listener), stays.on('added', listener)];

  remove();
  await stays.add({});

  expect(listener).toHaveBeenCalledTimes(1);
});

test('remove works while a test holds the clock still', async () => {
  const clock = jest.spyOn(Date, 'now').mockReturnValue(Date.parse(stay.createdAt));

  await stays.remove(stay.id).finally(() => clock.mockRestore());

  expect(await stays.contains(stay.id)).toBe(false);
});

test('a read-only service reads, and reports an absent record', async () => {
  const reader = new ReadOnlyService(repository);

  expect(await reader.get(stay.id)).toEqual(stay);
  for await (const record of reader.iterate()) expect(record).toEqual(stay);
  await expect(reader.get(99)).rejects.toThrow(NotFoundError);
});
