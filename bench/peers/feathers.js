import { randomUUID } from 'node:crypto';
import { feathers } from '@feathersjs/feathers';
import { bodyParser, errorHandler, koa, rest } from '@feathersjs/koa';

function parseQuery({ params }) {
  const { price, $sort, $limit } = params.query;
  params.query = {
    price: { $gte: Number(price.$gte) },
    $sort: { price: Number($sort.price) },
    $limit: Number($limit),
  };
}

function addId({ data }) {
  data.id = randomUUID();
}

/** No schemas, resolvers or pagination count: the least that Feathers can do for these routes. */
export async function serveFeathers(service) {
  const app = koa(feathers());
  app.use(errorHandler());
  app.use(bodyParser());
  app.configure(rest());
  app.use('products', service);
  app.service('products').hooks({ before: { find: [parseQuery], create: [addId] } });
  await app.listen(Number(process.env.PORT), process.env.HOST);
}
