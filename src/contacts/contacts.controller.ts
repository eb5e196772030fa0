import { Controller } from '@nestjs/common';
import { ResourceController } from '../library.js';
import { Contact } from './contact.entity.js';
import { ContactService } from './contact.service.js';

@Controller('api/contacts')
export class ContactsController extends ResourceController(Contact) {
  constructor(service: ContactService) {
    super(service);
  }
}
