import { createTable, migration } from '../library.js';

export const migrations = [
  migration(
    'CreateContacts1797850000003',
    createTable('contacts', 'uuid', {
      firstName: { type: 'text' },
      lastName: { type: 'text', indexed: true },
      email: { type: 'text' },
      website: { type: 'text' },
      birthday: { type: 'date' },
      homePhone: { type: 'text' },
      workPhone: { type: 'text' },
      mobilePhone: { type: 'text' },
    }),
  ),
];
