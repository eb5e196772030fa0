import { Inject, Injectable } from '@nestjs/common';
import { BaseService, type Repository } from '../library.js';
import type { Employee } from './employee.entity.js';

export const EMPLOYEE_REPOSITORY = Symbol('EMPLOYEE_REPOSITORY');

@Injectable()
export class EmployeeService extends BaseService<Employee> {
  constructor(@Inject(EMPLOYEE_REPOSITORY) repository: Repository<Employee>) {
    super(repository);
  }
}
