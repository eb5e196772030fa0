import { Controller } from '@nestjs/common';
import { ResourceController } from '../library.js';
import { Employee } from './employee.entity.js';
import { EmployeeService } from './employee.service.js';

@Controller('api/employees')
export class EmployeesController extends ResourceController(Employee) {
  constructor(service: EmployeeService) {
    super(service);
  }
}
