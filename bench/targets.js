/** The least ratio of anystore's requests a second to the peer's. */
export const COMPARISONS = [
  { store: 'sqlite', peer: 'platformatic-sqlite', targets: { get: 1.1, page: 1.1, create: 1.25 } },
  { store: 'sqlite', peer: 'feathers-sqlite', targets: { get: 1.5, page: 1.5, create: 3 } },
  { store: 'sqlite', peer: 'nest', targets: { get: 4, page: 3, create: 5 } },
  { store: 'postgres', peer: 'platformatic-postgres', targets: { get: 1.1, page: 1.1, create: 1 } },
  { store: 'json', peer: 'json-server', targets: { get: 2, page: 100, create: 20 } },
  { store: 'memory', peer: 'feathers-memory', targets: { get: 1.1, page: 15, create: 0.8 } },
  { store: 'memory', peer: 'fastify', targets: { get: 0.5 } },
];

export const GROWTH = { keptRate: 0.7, sqliteMegabytes: 250, sqliteStartSeconds: 1.5 };

export const BULK = { overBaseline: 5, tenfoldTime: 12, megabytes: 400, copyMegabytes: 300 };
