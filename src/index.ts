export * from './library.js';
export * from './products/index.js';
export * from './users/index.js';
