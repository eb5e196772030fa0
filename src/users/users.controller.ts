import { Controller } from '@nestjs/common';
import { ResourceController } from '../library.js';
import { User } from './user.entity.js';
import { UserService } from './user.service.js';

@Controller('api/users')
export class UsersController extends ResourceController(User) {
  constructor(service: UserService) {
    super(service);
  }
}
