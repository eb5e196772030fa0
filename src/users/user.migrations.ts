import { createTable, migration } from '../library.js';

export const migrations = [
  migration(
    'CreateUsers1797850000002',
    createTable('users', 'uuid', {
      name: { type: 'text', indexed: true },
      email: { type: 'text', unique: 'ignoringCase' },
    }),
  ),
];
