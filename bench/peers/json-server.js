import { mkdirSync } from 'node:fs';
import { createApp } from 'json-server/lib/app.js';
import { Low } from 'lowdb';
import { JSONFile } from 'lowdb/node';

const { DATA, HOST, PORT } = process.env;

// In production mode it does not start without this folder.
mkdirSync('public');

// This is what its command does, but the command ignores --host and listens on every interface.
const db = new Low(new JSONFile(DATA), {});
await db.read();
createApp(db, { logger: false }).listen(Number(PORT), undefined, HOST);

// A write costs it more as the file grows, so each round starts again from the seeded records.
const seeded = db.data.products.length;
process.on('SIGUSR2', () => db.data.products.splice(seeded));
