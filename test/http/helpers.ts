import { join } from 'node:path';
import { serve } from '../support/program.js';

export const OWN_APP = ['--module', join(__dirname, 'own-app.mjs')];
export const XML = { 'content-type': 'application/xml' };
export const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
export const ABSENT_UUID = '00000000-0000-4000-8000-00000000dead';

let serial = 0;

/** The least that each resource accepts. Unique values differ at each call. */
export const DRAFTS = {
  products: () => ({ name: `Product ${++serial}`, price: 2 }),
  users: () => ({ name: 'User', email: `user${++serial}@example.com` }),
  contacts: () => ({ firstName: 'A', lastName: 'B', email: 'a@example.com', website: 'a.org' }),
  books: () => ({ title: 'Title' }),
  tasks: () => ({ description: 'Task' }),
  employees: () => ({ firstName: 'A', lastName: 'B' }),
};
export const RESOURCES = Object.keys(DRAFTS);

/** A client whose server starts before the first test of the block that asks for it. */
export function useServer(envOf = () => ({}), args = OWN_APP) {
  const api = {
    /** Creates a record, and gives it with its path and ETag. */
    async create(resource, values = {}) {
      const answer = await api.post(`/api/${resource}`, { ...DRAFTS[resource]?.(), ...values });
      expect(answer).toMatchObject({ status: 201 });
      return { record: answer.body, path: answer.headers.location, etag: answer.headers.etag };
    },
    batch: (operations, headers = {}) => api.post('/api/batch', { operations }, headers),
    count: async (resource) =>
      Number((await api.get(`/api/${resource}?limit=1&count=true`)).headers['x-total-count']),
    /** Leaves a resource with just these records. */
    async fill(resource, records = []) {
      const inBatch = async (operations) => expect((await api.batch(operations)).status).toBe(200);
      const present = async () => (await api.get(`/api/${resource}?limit=1000`)).body;
      for (let old = await present(); old.length > 0; old = await present()) {
        await inBatch(old.map(({ id }) => ({ op: 'delete', resource, id })));
      }
      const bodies = records.map((values) => ({ ...DRAFTS[resource]?.(), ...values }));
      await inBatch(bodies.map((body) => ({ op: 'create', resource, body })));
    },
  };
  beforeAll(async () => void Object.assign(api, await serve(await envOf(), args)));
  return api;
}

/** `fields`, if given, are all that the problem may name. */
export function expectProblem(answer, status, code, fields = undefined) {
  expect(answer).toMatchObject({
    status,
    headers: { 'content-type': expect.stringMatching(/^application\/problem\+json/) },
    body: { status, code, title: expect.any(String), detail: expect.any(String) },
  });
  if (fields)
    expect(answer.body.errors.map(({ field }) => field).sort()).toEqual(fields.toSorted());
}

export function expectInvalid(answer, ...fields) {
  expectProblem(answer, 400, 'invalid', fields.length > 0 ? fields : undefined);
}

export function times(count, make) {
  return Array.from({ length: count }, (_, index) => make(index));
}

export function statusesOf(answers) {
  return answers.map(({ status }) => status).sort();
}
