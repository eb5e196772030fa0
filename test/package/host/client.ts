import assert from 'node:assert/strict';
import createClient from 'openapi-fetch';
import type { paths } from './schema.js';

const client = createClient<paths>({ baseUrl: process.argv[2] });

await client.POST('/api/products', { body: { name: 'Fanta', price: 12 } });
const created = await client.POST('/api/products', { body: { name: 'Coke', price: 1.35 } });
assert(created.data);
const params = { path: { id: created.data.id } };

const query = { 'price.lt': 10, 'name.in': ['Coke', 'Fanta'], sort: '-price', limit: 5 };
assert.deepEqual((await client.GET('/api/products', { params: { query } })).data, [created.data]);

const updated = await client.PATCH('/api/products/{id}', { params, body: { price: 2 } });
assert.equal(updated.data?.price, 2);

await client.DELETE('/api/products/{id}', { params });
assert.equal((await client.GET('/api/products/{id}', { params })).error?.code, 'not_found');

// @ts-expect-error -- the types know that a price is a number
await client.POST('/api/products', { body: { name: 'Pepsi', price: '2' } });
console.log('done');
