import { createReadStream } from 'node:fs';
import Database from 'better-sqlite3';
import { parse } from 'csv-parse';
import { SQLITE_INSERT, SQLITE_SCHEMA } from './sqlite-schema.js';

const [csvFile, databaseFile] = process.argv.slice(2);

const db = new Database(databaseFile);
db.pragma('journal_mode = WAL');
db.pragma('synchronous = FULL');
db.exec(SQLITE_SCHEMA);
const insert = db.prepare(SQLITE_INSERT);

db.exec('BEGIN');
createReadStream(csvFile)
  .pipe(parse({ fromLine: 2 }))
  .on('data', ([id, name, price]) => insert.run(id, name, Number(price)))
  .on('end', () => db.exec('COMMIT').close());
