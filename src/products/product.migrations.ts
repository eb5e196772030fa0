import { createTable, migration } from '../library.js';

export const migrations = [
  migration(
    'CreateProducts1797850000001',
    createTable('products', 'uuid', {
      name: { type: 'text', unique: true, indexed: true },
      price: { type: 'decimal', indexed: true },
    }),
  ),
];
