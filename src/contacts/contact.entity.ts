import { DateField, EmailField, Entity, Resource, TextField, WebsiteField } from '../library.js';

const PHONE = { max: 40, optional: true, example: '+1 202 555 0100' };

@Resource('contacts', { id: 'uuid' })
export class Contact extends Entity<string> {
  @TextField({ max: 200, example: 'Sample' })
  firstName!: string;

  @TextField({ max: 200, indexed: true, example: 'Contact' })
  lastName!: string;

  @EmailField()
  email!: string;

  @WebsiteField()
  website!: string;

  @DateField({ optional: true })
  birthday!: string | null;

  @TextField(PHONE)
  homePhone!: string | null;

  @TextField(PHONE)
  workPhone!: string | null;

  @TextField(PHONE)
  mobilePhone!: string | null;
}
