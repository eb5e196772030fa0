import { Module } from '@nestjs/common';
import { PersistenceModule } from '../library.js';
import { User } from './user.entity.js';
import { migrations } from './user.migrations.js';
import { USER_REPOSITORY, UserService } from './user.service.js';
import { UsersController } from './users.controller.js';

@Module({
  imports: [PersistenceModule.forFeature({ entity: User, token: USER_REPOSITORY, migrations })],
  controllers: [UsersController],
  providers: [UserService],
  exports: [UserService],
})
export class UsersModule {}
