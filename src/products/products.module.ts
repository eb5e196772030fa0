import { Module } from '@nestjs/common';
import { PersistenceModule } from '../library.js';
import { Product } from './product.entity.js';
import { migrations } from './product.migrations.js';
import { ProductRepository } from './product.repository.js';
import { PRODUCT_REPOSITORY, ProductService } from './product.service.js';
import { ProductsController } from './products.controller.js';

@Module({
  imports: [
    PersistenceModule.forFeature({
      entity: Product,
      token: PRODUCT_REPOSITORY,
      repository: ProductRepository,
      migrations,
    }),
  ],
  controllers: [ProductsController],
  providers: [ProductService],
  exports: [ProductService],
})
export class ProductsModule {}
