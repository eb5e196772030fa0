import { Inject, Injectable } from '@nestjs/common';
import { BaseService, type Repository } from '../library.js';
import type { Contact } from './contact.entity.js';

export const CONTACT_REPOSITORY = Symbol('CONTACT_REPOSITORY');

@Injectable()
export class ContactService extends BaseService<Contact> {
  constructor(@Inject(CONTACT_REPOSITORY) repository: Repository<Contact>) {
    super(repository);
  }
}
