export { Product } from './product.entity.js';
export { ProductRepository } from './product.repository.js';
export { PRODUCT_REPOSITORY, ProductService } from './product.service.js';
