import { Controller } from '@nestjs/common';
import { ResourceController } from '../library.js';
import { Book } from './book.entity.js';
import { BookService } from './book.service.js';

@Controller('api/books')
export class BooksController extends ResourceController(Book) {
  constructor(service: BookService) {
    super(service);
  }
}
