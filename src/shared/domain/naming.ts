import { snakeCase } from './text.js';

/** PostgreSQL cuts longer names of tables and columns. */
const LONGEST_NAME = 63;
/** Leaves room for the longest suffix of a column that is derived from text. */
const LONGEST_FIELD = LONGEST_NAME - '__caseless'.length;

const RESERVED_RESOURCE = /^(batch$|anystore|sqlite-|pg-)/;
const RESERVED_FIELDS = new Set([
  // A query combines filters with the first three, and `await` would call the last.
  ...['and', 'or', 'not', 'then'],
  // Every PostgreSQL table has these columns.
  ...['xmin', 'xmax', 'cmin', 'cmax', 'ctid', 'tableoid'],
]);

/** Refuses, at its declaration, a name that would fail on some store or route. */
export function assertResourceName(name: string): void {
  const refuse = (complaint: string): never => {
    throw new TypeError(`The resource name "${name}" ${complaint}`);
  };
  if (!/^[a-z][a-z0-9]*(-[a-z0-9]+)*$/.test(name))
    refuse('must be in lower case, like order-items');
  if (name.length > LONGEST_NAME) refuse(`must have at most ${LONGEST_NAME} characters`);
  if (RESERVED_RESOURCE.test(name)) {
    refuse('is reserved: it cannot be batch, or start with anystore, sqlite- or pg-');
  }
}

export function assertFieldName(name: string): void {
  const refuse = (complaint: string): never => {
    throw new TypeError(`The field name "${name}" ${complaint}`);
  };
  if (!/^[a-z][a-zA-Z0-9]*$/.test(name)) refuse('must be in camel case and ASCII, like placedOn');
  if (snakeCase(name).length > LONGEST_FIELD) {
    refuse(`must have at most ${LONGEST_FIELD} characters, where a capital counts as two`);
  }
  if (RESERVED_FIELDS.has(name) || name in Object.prototype) refuse('is reserved');
}
