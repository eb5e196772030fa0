import fc from 'fast-check';
import { useServer } from '../http/helpers.js';
import { newStorage } from '../support/stores.js';
import { dereference, mismatchesOf, operationsOf } from './document.js';
import { requestsOf } from './requests.js';

/** For a longer run: TEST_REQUESTS for each operation and kind, TEST_SEED and TEST_STORE. */
const { TEST_REQUESTS = 20, TEST_SEED = 1, TEST_STORE = 'sqlite' } = process.env;

const api = useServer(async () => ({ STORAGE: await newStorage(TEST_STORE) }), []);

test.each([
  ['valid', [200, 201, 204, 304, 404, 409, 412]],
  ['mutated', [200, 201, 400, 406]],
])(
  '%s requests get no 500, and answers that match the document',
  async (kind, expectedStatuses) => {
    const operations = operationsOf(dereference((await api.get('/openapi.json')).body));
    const statuses = new Set();
    const failures = [];
    for (const [index, operation] of operations.entries()) {
      const options = { seed: Number(TEST_SEED) * 1000 + index, numRuns: Number(TEST_REQUESTS) };
      for (const { url, body, headers } of fc.sample(
        requestsOf(operation, kind === 'mutated'),
        options,
      )) {
        const answer = await api.request(operation.method, url, body, headers);
        statuses.add(answer.status);
        const faults = answer.status >= 500 ? [answer.text] : mismatchesOf(operation, answer);
        if (faults.length > 0)
          failures.push({ method: operation.method, url, headers, body: `${body}`, faults });
      }
    }
    expect(failures.slice(0, 5)).toEqual([]);
    // Requests that were all refused at the door would prove little.
    expect([...statuses]).toEqual(expect.arrayContaining(expectedStatuses));
  },
  Number(TEST_REQUESTS) * 10_000,
);
