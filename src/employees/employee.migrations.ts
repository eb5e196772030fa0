import { createTable, migration } from '../library.js';

export const migrations = [
  migration(
    'CreateEmployees1797850000006',
    createTable('employees', 'integer', {
      firstName: { type: 'text' },
      lastName: { type: 'text', indexed: true },
      department: { type: 'text' },
    }),
  ),
];
