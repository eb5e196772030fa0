import { EmailField, Entity, Resource, TextField } from '../library.js';

@Resource('users', {
  id: 'uuid',
  samples: [
    { name: 'First User', email: 'first@example.com' },
    { name: 'Second User', email: 'second@example.com' },
  ],
})
export class User extends Entity<string> {
  @TextField({ max: 100, indexed: true, example: 'New User' })
  name!: string;

  @EmailField({ unique: 'ignoringCase' })
  email!: string;
}
