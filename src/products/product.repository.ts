import { ExtendedRepository } from '../library.js';
import type { Product } from './product.entity.js';

/** It is written in queries, so it works on every store. */
export class ProductRepository extends ExtendedRepository<Product> {
  async containsName(name: string): Promise<boolean> {
    return (await this.count({ name: name.trim() })) > 0;
  }
}
