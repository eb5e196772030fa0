import { Module } from '@nestjs/common';
import { PersistenceModule } from '../library.js';
import { Book } from './book.entity.js';
import { migrations } from './book.migrations.js';
import { BOOK_REPOSITORY, BookService } from './book.service.js';
import { BooksController } from './books.controller.js';

@Module({
  imports: [PersistenceModule.forFeature({ entity: Book, token: BOOK_REPOSITORY, migrations })],
  controllers: [BooksController],
  providers: [BookService],
  exports: [BookService],
})
export class BooksModule {}
