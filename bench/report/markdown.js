import { count, figure, STORE_NAMES, WORKLOAD_NAMES } from '../lib/labels.js';
import { CONNECTIONS } from '../lib/load.js';
import { COLD_WARMUPS } from '../lib/rounds.js';
import { GROWTH } from '../targets.js';

function table(header, rows) {
  const lines = [header, header.map(() => '---'), ...rows];
  return lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

const verdict = (text, met) => (met ? text : `**${text}, missed**`);
const workloadsIn = (records) =>
  Object.keys(WORKLOAD_NAMES).filter((workload) => records.some((record) => workload in record));
const headings = (workloads) => workloads.map((workload) => WORKLOAD_NAMES[workload]);
const cells = (workloads, record, format) =>
  workloads.map((workload) => (record[workload] ? format(record[workload]) : ''));

const rateCell = ({ rate, p99 }) => `${count(rate)} (${figure(p99)} ms)`;
const ratioCell = ({ ratio, target }) => verdict(`${figure(ratio)} (${target})`, ratio >= target);
const keptCell = ({ ratio, target }) => verdict(`${count(ratio * 100)}%`, ratio >= target);

function amount(value, unit) {
  if (!unit) return count(value);
  return unit === '×' ? `${figure(value)}×` : `${(unit === 'MB' ? count : figure)(value)} ${unit}`;
}

const limited = (value, unit, most = Infinity) => verdict(amount(value, unit), value <= most);

function method({ rounds, seconds, warmup }) {
  return (
    `Medians of ${rounds} interleaved rounds of ${seconds} s, after ${warmup} s of warm-up ` +
    `(${warmup * COLD_WARMUPS} s for a new process), with ${CONNECTIONS} connections on loopback. ` +
    'The server has one core and `wrk` another.'
  );
}

const databaseNote = (databases) =>
  databases.length > 0 ? [`Database servers, not pinned: ${databases.join('; ')}.`] : [];

function peersSection({ size, timing, databases, comparisons, servers }) {
  const workloads = workloadsIn(comparisons.map(({ ratios }) => ratios));
  return [
    '## Against the peers',
    `${count(size)} products. ${method(timing)}`,
    ...databaseNote(databases),
    "anystore's requests a second divided by the peer's, with the target in brackets:",
    table(
      ['Store', 'Peer', ...headings(workloads)],
      comparisons.map(({ store, peer, ratios }) => [
        STORE_NAMES[store],
        peer,
        ...cells(workloads, ratios, ratioCell),
      ]),
    ),
    'Requests a second, with p99 latency in brackets:',
    table(
      ['Server', ...headings(workloads), 'Peak memory', 'Syncs before it answers a write'],
      servers.map((server) => [
        server.name,
        ...cells(workloads, server.workloads, rateCell),
        amount(server.megabytes, 'MB'),
        server.syncs,
      ]),
    ),
  ];
}

function growthSection({ timing, databases, rows }) {
  const workloads = workloadsIn(rows.map((row) => row.workloads));
  const header = ['Store', 'Records', ...headings(workloads)];
  const label = ({ store, size }) => [STORE_NAMES[store], count(size)];
  const grown = rows.filter(({ ratios }) => Object.keys(ratios).length > 0);
  return [
    '## Growth',
    `${method(timing)} Created records are deleted after each round.`,
    ...databaseNote(databases),
    `The share of the smallest table's rate that is kept. The target is ${GROWTH.keptRate * 100}%.`,
    table(
      header,
      grown.map((row) => [...label(row), ...cells(workloads, row.ratios, keptCell)]),
    ),
    'Requests a second, with p99 latency in brackets. The targets on SQLite are ' +
      `${GROWTH.sqliteMegabytes} MB, and ${GROWTH.sqliteStartSeconds} s from spawn to first answer.`,
    table(
      [...header, 'Peak memory', 'Start', 'Start on one core'],
      rows.map((row) => [
        ...label(row),
        ...cells(workloads, row.workloads, rateCell),
        limited(row.megabytes, 'MB', row.store === 'sqlite' ? GROWTH.sqliteMegabytes : undefined),
        ...['free', 'pinned'].map((cores) =>
          row.start ? limited(row.start[cores], 's', GROWTH.sqliteStartSeconds) : '',
        ),
      ]),
    ),
  ];
}

function bulkSection({ databases, rows }) {
  return [
    '## Import, export and copy',
    'CSV and SQLite. A command is timed from spawn to exit, on one core. The bare import is ' +
      '`csv-parse` and one prepared insert in one transaction (WAL, `synchronous=FULL`), into ' +
      '`products (id PRIMARY KEY, name UNIQUE, price)` with an index on `price`.',
    ...databaseNote(databases),
    table(
      ['Measure', 'Result', 'At most'],
      rows.map(({ name, value, unit, most }) => [
        name,
        limited(value, unit, most),
        most ? `${most}${unit === '×' ? '' : ' '}${unit}` : '',
      ]),
    ),
  ];
}

export function toMarkdown({ command, date, minutes, machine, failures, peers, growth, bulk }) {
  return [
    `\`${command}\` took ${minutes.toFixed(1)} minutes on ${date.slice(0, 10)}: ${machine}.`,
    ...failures.map((failure) => `**Failed** in ${failure.split('\n')[0]}`),
    ...(peers ? peersSection(peers) : []),
    ...(growth ? growthSection(growth) : []),
    ...(bulk ? bulkSection(bulk) : []),
  ].join('\n\n');
}
