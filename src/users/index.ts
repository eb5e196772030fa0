export { User } from './user.entity.js';
export { USER_REPOSITORY, UserService } from './user.service.js';
