import { createTable, migration } from '../library.js';

export const migrations = [
  migration(
    'CreateTasks1797850000005',
    createTable('tasks', 'integer', {
      description: { type: 'text' },
      priority: { type: 'integer', indexed: true },
      completed: { type: 'boolean' },
    }),
  ),
];
