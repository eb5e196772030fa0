import { readFileSync } from 'node:fs';
import Fastify from 'fastify';

const { DATA, HOST, PORT } = process.env;
const [product] = JSON.parse(readFileSync(DATA, 'utf8')).products;

const app = Fastify();
app.get('/products/:id', () => product);
await app.listen({ host: HOST, port: Number(PORT) });
