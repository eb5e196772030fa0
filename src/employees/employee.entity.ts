import { Entity, Resource, TextField } from '../library.js';

@Resource('employees', { id: 'integer' })
export class Employee extends Entity<number> {
  @TextField({ max: 100, example: 'Sample' })
  firstName!: string;

  @TextField({ max: 100, indexed: true, example: 'Employee' })
  lastName!: string;

  @TextField({ max: 100, optional: true, example: 'Sales' })
  department!: string | null;
}
