import { Module } from '@nestjs/common';
import { PersistenceModule } from '../library.js';
import { Contact } from './contact.entity.js';
import { migrations } from './contact.migrations.js';
import { CONTACT_REPOSITORY, ContactService } from './contact.service.js';
import { ContactsController } from './contacts.controller.js';

@Module({
  imports: [
    PersistenceModule.forFeature({ entity: Contact, token: CONTACT_REPOSITORY, migrations }),
  ],
  controllers: [ContactsController],
  providers: [ContactService],
  exports: [ContactService],
})
export class ContactsModule {}
