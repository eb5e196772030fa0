import { Inject, Injectable } from '@nestjs/common';
import { BaseService, type Repository } from '../library.js';
import type { Task } from './task.entity.js';

export const TASK_REPOSITORY = Symbol('TASK_REPOSITORY');

@Injectable()
export class TaskService extends BaseService<Task> {
  constructor(@Inject(TASK_REPOSITORY) repository: Repository<Task>) {
    super(repository);
  }
}
