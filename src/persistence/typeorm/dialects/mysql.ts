import { connect, isIP, type Socket } from 'node:net';
import { isRecord } from '../../../shared/domain/errors.js';
import { SORT_LENGTH } from '../../../shared/domain/text.js';
import { KEY_LENGTH, type Facet } from '../../core/columns.js';
import { BUSY_TIMEOUT_MS } from '../../core/engine.js';
import type { ServerDialect } from '../dialect.js';

/** Only columns that may be indexed have a length. */
const TEXT_TYPES: Record<Facet, string> = {
  value: 'MEDIUMTEXT',
  fold: 'MEDIUMTEXT',
  sort: `VARCHAR(${SORT_LENGTH})`,
  key: `VARCHAR(${KEY_LENGTH})`,
  caseless: `VARCHAR(${KEY_LENGTH})`,
};

/** Disk errors, too many connections, shutdown, lost access, lock time-out, read-only, killed. */
const UNAVAILABLE = [
  3, 1021, 1026, 1030, 1114, 1180, 1040, 1203, 1053, 1044, 1045, 1049, 1205, 1290, 1836, 1317, 1927,
];

/** Named locks are server-wide, and their names have 64 characters at most. */
const MIGRATION_LOCK = "CONCAT('anystore:', LEFT(DATABASE(), 55))";

export const mysql: ServerDialect = {
  types: {
    text: { declare: TEXT_TYPES.value, fits: /text|varchar/ },
    uuid: { declare: 'CHAR(36) CHARACTER SET ascii COLLATE ascii_bin', fits: /^char/ },
    integer: { declare: 'BIGINT', fits: /bigint/, decode: Number },
    decimal: { declare: 'DECIMAL(15,2)', fits: /decimal/, decode: Number },
    boolean: { declare: 'BOOLEAN', fits: /tinyint/, encode: Number, decode: Boolean },
    date: { declare: 'DATE', fits: /^date$/ },
    timestamp: {
      declare: 'DATETIME(3)',
      fits: /datetime/,
      encode: (iso) => (iso as string).replace('T', ' ').slice(0, -1),
      decode(stored) {
        const [seconds = '', fraction = ''] = (stored as string).split('.');
        return `${seconds.replace(' ', 'T')}.${fraction.padEnd(3, '0')}Z`;
      },
    },
  },
  textType({ facet }, runner) {
    // utf8mb4_bin pads with spaces when it compares. These two do not. MariaDB's versions start at 10.
    const isMariaDb = runner.dataSource.driver.version?.startsWith('1') ?? false;
    const collation = isMariaDb ? 'utf8mb4_nopad_bin' : 'utf8mb4_0900_bin';
    return `${TEXT_TYPES[facet]} CHARACTER SET utf8mb4 COLLATE ${collation}`;
  },
  tableOptions: ' ENGINE=InnoDB ROW_FORMAT=DYNAMIC',
  quote: (identifier) => `\`${identifier.replaceAll('`', '``')}\``,
  placeholder: () => '?',
  // Hex needs no escaping in any sql_mode. A TEXT column takes a default only as an expression.
  literal: (text) => `(CONVERT(X'${Buffer.from(text).toString('hex')}' USING utf8mb4))`,
  position: 'INSTR',
  nullsLowest: ['', ''],
  forUpdate: ' FOR UPDATE',
  retype: (table, column, type) => `ALTER TABLE ${table} MODIFY COLUMN ${column} ${type}`,
  dropIndex: (table, index) => `DROP INDEX ${index} ON ${table}`,

  classify(error) {
    const { errno, sqlState, fatal } = isRecord(error) ? error : ({} as Record<string, unknown>);
    if (errno === 1062) return 'duplicate';
    // 1020 is MariaDB's write conflict under innodb_snapshot_isolation.
    if (errno === 1213 || errno === 1020) return 'deadlock';
    return fatal || !sqlState || UNAVAILABLE.includes(errno as number) ? 'unavailable' : 'other';
  },

  /** DDL commits at once here, which is why every migration step can run again. */
  async exclusively(runner, work) {
    await runner.query("SET SESSION autocommit = 1, sql_mode = 'STRICT_ALL_TABLES'");
    const [{ locked }] = (await runner.query(
      `SELECT GET_LOCK(${MIGRATION_LOCK}, 3600) locked`,
    )) as [{ locked: unknown }];
    if (Number(locked) !== 1) throw new Error('another process has been migrating it for an hour');
    try {
      await work();
    } finally {
      await runner.query(`SELECT RELEASE_LOCK(${MIGRATION_LOCK})`).catch(() => undefined);
    }
  },

  options: ({ host, port, socket, user, password, database, tls, ...pool }) => ({
    type: 'mysql',
    host,
    port,
    socketPath: socket,
    username: user,
    password,
    database,
    charset: 'utf8mb4_bin',
    dateStrings: true,
    trace: false,
    poolSize: pool.poolSize,
    connectTimeout: pool.connectTimeoutMs,
    ssl: tls && {
      ca: tls.ca,
      cert: tls.cert,
      key: tls.key,
      rejectUnauthorized: tls.verify !== 'nothing',
      verifyIdentity: tls.verify === 'host',
    },
    extra: tls && !socket && isIP(host) ? { stream: () => socketTo(host, port) } : {},
  }),

  setup: [
    // The driver escapes with backslashes, so a mode of NO_BACKSLASH_ESCAPES must not stand.
    `SET SESSION sql_mode = 'STRICT_ALL_TABLES', autocommit = 1, max_sort_length = 1024,
     innodb_lock_wait_timeout = ${BUSY_TIMEOUT_MS / 1000}`,
    'SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED',
  ],
  beginSnapshot: [
    'SET TRANSACTION ISOLATION LEVEL REPEATABLE READ',
    'START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY',
  ],
  destroy: (connection) => (connection as { destroy(): void }).destroy(),
};

/**
 * The driver does not tell TLS an IP address, so the certificate would be checked against
 * "localhost". Node then looks at the socket's `_host`, which it sets for names alone.
 */
function socketTo(host: string, port = 3306): Socket {
  return Object.assign(connect({ host, port, noDelay: true, keepAlive: true }), { _host: host });
}
