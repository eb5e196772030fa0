import { createRequire } from 'node:module';

export const VERSION = (
  createRequire(import.meta.url)('anystore/package.json') as { version: string }
).version;
