import { DecimalField, Entity, Resource, TextField } from '../library.js';

@Resource('products', {
  id: 'uuid',
  samples: [
    { name: 'Coke', price: 1.35 },
    { name: 'Fanta', price: 1.85 },
    { name: 'Ginger Ale', price: 2.1 },
  ],
})
export class Product extends Entity<string> {
  @TextField({ max: 100, unique: true, indexed: true, example: 'Pepsi' })
  name!: string;

  @DecimalField({ min: 1, indexed: true, example: 1.95 })
  price!: number;
}
