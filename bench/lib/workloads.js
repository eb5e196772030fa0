import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { ID_PREFIX, idOf, indexesByPrice, productAt } from './products.js';
import { scratchDir } from './resources.js';
import { post, request } from './server.js';

const PAGE = 25;
const MOST_CURSORS = 100;
// Whole numbers, because json-server drops a filter's decimals. Each leaves a full page above it.
const PRICE_FILTERS = Array.from({ length: 9500 }, (_, index) => index + 1);

function expectProducts(server, path, records, expected) {
  // Some peers give a decimal as a string.
  const found = [records].flat().map(({ id, name, price }) => ({ id, name, price: Number(price) }));
  if (!isDeepStrictEqual(found, expected)) {
    const start = JSON.stringify(records).slice(0, 300);
    throw new Error(`${server.name} gave the wrong records for ${path}: ${start}`);
  }
}

const pageAt = (order, position) =>
  Array.from(order.subarray(position, position + PAGE), (index) => productAt(index));

async function reads(paths) {
  const file = join(scratchDir(), 'paths.txt');
  await writeFile(file, paths.join('\n'));
  return ['paths', file];
}

async function get(server) {
  const index = server.isConstant ? 0 : server.size - 1;
  const path = `${server.collection}/${idOf(index)}`;
  expectProducts(server, path, (await request(server, path)).body, [productAt(index)]);
  return ['get', `${server.collection}/${ID_PREFIX}`, String(server.size)];
}

async function page(server) {
  const order = indexesByPrice(server.size);
  for (const price of [PRICE_FILTERS[42], PRICE_FILTERS.at(-1)]) {
    const path = server.pagePath(price);
    const position = order.findIndex((index) => productAt(index).price >= price);
    expectProducts(server, path, (await request(server, path)).body, pageAt(order, position));
  }
  return reads(PRICE_FILTERS.map(server.pagePath));
}

function nextPath(server, path, headers) {
  const link = /<([^>]+)>;\s*rel="next"/.exec(headers.get('link') ?? '')?.[1];
  if (!link) throw new Error(`${server.name} gave no next link for ${path}`);
  const { pathname, search } = new URL(link, server.url + path);
  return pathname + search;
}

/** The last pages by price, reached by one offset and then by following the links. */
async function cursor(server) {
  const order = indexesByPrice(server.size);
  const pages = Math.min(MOST_CURSORS, Math.floor(server.size / PAGE / 4));
  const offset = server.size - (pages + 1) * PAGE;
  const paths = [];
  let path = `${server.collection}?sort=price&limit=${PAGE}&offset=${offset}`;
  let answer = await request(server, path);
  while (paths.length < pages) {
    path = nextPath(server, path, answer.headers);
    paths.push(path);
    answer = await request(server, path);
    expectProducts(server, path, answer.body, pageAt(order, offset + paths.length * PAGE));
  }
  return reads(paths);
}

async function create(server) {
  const product = { name: 'Product to check', price: 19.99 };
  const { id } = (await post(server, server.collection, JSON.stringify(product))).body;
  const path = `${server.collection}/${id}`;
  expectProducts(server, path, (await request(server, path)).body, [{ id, ...product }]);
  return ['create', server.collection];
}

/** Each checks that the server answers rightly, then gives the arguments for load.lua. */
export const WORKLOADS = { get, page, cursor, create };
