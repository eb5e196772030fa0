import { Inject, Injectable } from '@nestjs/common';
import { BaseService, type Repository } from '../library.js';
import type { User } from './user.entity.js';

export const USER_REPOSITORY = Symbol('USER_REPOSITORY');

@Injectable()
export class UserService extends BaseService<User> {
  constructor(@Inject(USER_REPOSITORY) repository: Repository<User>) {
    super(repository);
  }
}
