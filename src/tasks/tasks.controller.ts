import { Controller } from '@nestjs/common';
import { ResourceController } from '../library.js';
import { Task } from './task.entity.js';
import { TaskService } from './task.service.js';

@Controller('api/tasks')
export class TasksController extends ResourceController(Task) {
  constructor(service: TaskService) {
    super(service);
  }
}
