import { Controller } from '@nestjs/common';
import { ResourceController } from '../library.js';
import { Product } from './product.entity.js';
import { ProductService } from './product.service.js';

@Controller('api/products')
export class ProductsController extends ResourceController(Product) {
  constructor(service: ProductService) {
    super(service);
  }
}
