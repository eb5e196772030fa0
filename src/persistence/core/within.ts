import { UnavailableError } from '../../shared/domain/errors.js';

/** Stops waiting for a store that does not answer, and then calls `abandon`. */
export function within<R>(ms: number, work: Promise<R>, abandon?: () => void): Promise<R> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      reject(new UnavailableError(`The store did not answer within ${ms / 1000} seconds`));
      abandon?.();
    }, ms);
    void work.then(resolve, reject).then(() => clearTimeout(timer));
  });
}
