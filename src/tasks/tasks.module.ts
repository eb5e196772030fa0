import { Module } from '@nestjs/common';
import { PersistenceModule } from '../library.js';
import { Task } from './task.entity.js';
import { migrations } from './task.migrations.js';
import { TASK_REPOSITORY, TaskService } from './task.service.js';
import { TasksController } from './tasks.controller.js';

@Module({
  imports: [PersistenceModule.forFeature({ entity: Task, token: TASK_REPOSITORY, migrations })],
  controllers: [TasksController],
  providers: [TaskService],
  exports: [TaskService],
})
export class TasksModule {}
