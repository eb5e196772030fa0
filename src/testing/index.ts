export {
  describeRepositoryContract,
  type OpenStore,
  type StoreUnderTest,
  type TestRunner,
} from './contract.js';
