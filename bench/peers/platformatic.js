import platformatic from '@platformatic/db';

const { DATA, HOST, PORT } = process.env;

const app = await platformatic.buildServer({
  server: { logger: { level: 'silent' } },
  db: { connectionString: DATA, openapi: true, graphql: false, events: false },
  metrics: false,
  watch: false,
});
// Its own start() listens on every interface when it finds itself in a container.
await app.listen({ host: HOST, port: Number(PORT) });
