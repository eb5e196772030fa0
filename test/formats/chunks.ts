import fc from 'fast-check';

export const RUNS = { seed: 4, numRuns: 500 };

export const sizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 });

/** Cuts an array into runs of these sizes, over and over. */
export function cut(items, runs) {
  const chunks = [];
  for (let start = 0; start < items.length; start += chunks.at(-1).length) {
    chunks.push(items.slice(start, start + runs[chunks.length % runs.length]));
  }
  return chunks;
}

/** Between code points, as a decoder does. */
export const cutText = (text, runs) => cut([...text], runs).map((chunk) => chunk.join(''));

export const textOf = (...units) => fc.string({ unit: fc.constantFrom(...units) });
