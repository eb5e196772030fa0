export const STORE_NAMES = {
  memory: 'Memory',
  json: 'JSON',
  sqlite: 'SQLite',
  postgres: 'PostgreSQL',
  mysql: 'MySQL/MariaDB',
};

export const WORKLOAD_NAMES = {
  get: 'Get by id',
  page: 'Filtered, sorted page of 25',
  cursor: 'Deep cursor page',
  create: 'Create',
};

export const count = (number) => Math.round(number).toLocaleString('en-US');

export function figure(number) {
  if (number >= 100) return count(number);
  return number.toFixed(number >= 10 ? 1 : 2);
}
