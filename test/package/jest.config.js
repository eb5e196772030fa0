import base from '../../jest.config.js';

// These install from the registry and build whole projects, so `npm test` leaves them out.
export default {
  ...base,
  rootDir: '../..',
  roots: ['<rootDir>/test/package'],
  testPathIgnorePatterns: [],
  testTimeout: 600_000,
};
