import { Module } from '@nestjs/common';
import { PersistenceModule } from '../library.js';
import { Employee } from './employee.entity.js';
import { migrations } from './employee.migrations.js';
import { EMPLOYEE_REPOSITORY, EmployeeService } from './employee.service.js';
import { EmployeesController } from './employees.controller.js';

@Module({
  imports: [
    PersistenceModule.forFeature({ entity: Employee, token: EMPLOYEE_REPOSITORY, migrations }),
  ],
  controllers: [EmployeesController],
  providers: [EmployeeService],
  exports: [EmployeeService],
})
export class EmployeesModule {}
