import { createTable, migration } from '../library.js';

export const migrations = [
  migration(
    'CreateBooks1797850000004',
    createTable('books', 'integer', {
      title: { type: 'text', indexed: true },
      author: { type: 'text' },
    }),
  ),
];
