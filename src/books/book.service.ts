import { Inject, Injectable } from '@nestjs/common';
import { BaseService, type Repository } from '../library.js';
import type { Book } from './book.entity.js';

export const BOOK_REPOSITORY = Symbol('BOOK_REPOSITORY');

@Injectable()
export class BookService extends BaseService<Book> {
  constructor(@Inject(BOOK_REPOSITORY) repository: Repository<Book>) {
    super(repository);
  }
}
