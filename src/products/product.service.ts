import { Inject, Injectable } from '@nestjs/common';
import { BaseService, type Repository } from '../library.js';
import type { Product } from './product.entity.js';

export const PRODUCT_REPOSITORY = Symbol('PRODUCT_REPOSITORY');

@Injectable()
export class ProductService extends BaseService<Product> {
  constructor(@Inject(PRODUCT_REPOSITORY) repository: Repository<Product>) {
    super(repository);
  }
}
