import { readFileSync } from 'node:fs';
import { messageOf } from '../domain/errors.js';
import { looseName } from '../domain/text.js';

export interface Tls {
  /** What of the server's certificate is checked. */
  readonly verify: 'nothing' | 'issuer' | 'host';
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
}

export interface ServerStorage {
  readonly kind: 'postgres' | 'mysql';
  /** Names the store with no password, for messages. */
  readonly label: string;
  readonly host: string;
  readonly port?: number;
  readonly socket?: string;
  readonly user?: string;
  readonly password?: string;
  readonly database: string;
  readonly tls?: Tls;
  readonly poolSize: number;
  readonly connectTimeoutMs: number;
  readonly queryTimeoutMs: number;
}

export interface FileStorage {
  readonly kind: 'json' | 'sqlite';
  readonly label: string;
  readonly path: string;
}

export type Storage =
  { readonly kind: 'memory'; readonly label: string } | FileStorage | ServerStorage;

const CHOICES =
  'memory, json, json:DIR, sqlite, sqlite:FILE, typeorm, postgres://…, postgresql://…, mysql://… or mariadb://…';

const DEFAULT_PATHS = { json: 'data', sqlite: 'data/anystore.sqlite' };

/** Each URL option, with the spellings that other clients use for it. */
const OPTIONS: Record<string, readonly string[]> = {
  sslmode: ['ssl'],
  sslrootcert: ['sslca'],
  sslcert: [],
  sslkey: [],
  pool_size: ['connectionlimit', 'max'],
  connect_timeout: [],
  query_timeout: [],
  socket: ['socketpath'],
};

const TLS_MODES = new Map<string, Tls['verify'] | 'off'>([
  ...['disable', 'disabled', 'false'].map((mode) => [mode, 'off'] as const),
  ...['require', 'required'].map((mode) => [mode, 'nothing'] as const),
  ['verifyca', 'issuer'],
  ...['verifyfull', 'verifyidentity', 'true'].map((mode) => [mode, 'host'] as const),
]);

/** Reads a value of `STORAGE`. Errors never repeat the value, which may hold a password. */
export function parseStorage(text: string): Storage {
  if (text === 'memory') return { kind: 'memory', label: text };
  const file = /^(json|sqlite)(?::(.+))?$/.exec(text === 'typeorm' ? 'sqlite' : text);
  if (file) {
    const kind = file[1] as FileStorage['kind'];
    const path = file[2] ?? DEFAULT_PATHS[kind];
    if (path === ':memory:') throw new Error('cannot be SQLite in memory: use memory');
    if (/^\/\/[^/]/.test(path))
      throw new Error(`takes a path with no //, as in ${kind}:${DEFAULT_PATHS[kind]}`);
    return { kind, path, label: `${kind}:${path}` };
  }
  if (/^postgres(ql)?:\/\//.test(text)) return parseServer('postgres', text);
  if (/^(mysql|mariadb):\/\//.test(text)) return parseServer('mysql', text);
  throw new Error(`must be ${CHOICES}`);
}

function parseServer(kind: ServerStorage['kind'], text: string): ServerStorage {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // An unescaped / ? or # in a password moves the rest of it to parts that messages show.
  if (!url || url.hash || (url.pathname + url.search).includes('@')) {
    throw new Error('is not a valid URL: percent-encode any @ : / ? or # in the password');
  }
  const database = decode(url.pathname.slice(1));
  if (!database) throw new Error('must name a database, as in postgres://user@host/shop');
  const options = readOptions(url.searchParams);
  const count = (name: string, fallback: number): number => {
    const value = options.get(name) ?? String(fallback);
    if (!/^[1-9]\d{0,4}$/.test(value)) throw new Error(`needs ${name} to be from 1 to 99999`);
    return Number(value);
  };
  const socket = options.get('socket');
  const user = url.username && `${url.username}@`;
  return {
    kind,
    label: `${url.protocol}//${user}${url.host}${url.pathname}${socket ? `?socket=${socket}` : ''}`,
    host: url.hostname.replace(/^\[|\]$/g, '') || 'localhost',
    port: url.port ? Number(url.port) : undefined,
    socket,
    user: decode(url.username) || undefined,
    password: decode(url.password) || undefined,
    database,
    tls: readTls(options),
    poolSize: count('pool_size', 10),
    connectTimeoutMs: count('connect_timeout', 5) * 1000,
    queryTimeoutMs: count('query_timeout', 30) * 1000,
  };
}

function readOptions(parameters: URLSearchParams): Map<string, string> {
  const options = new Map<string, string>();
  const names = Object.keys(OPTIONS);
  for (const [given, value] of parameters) {
    const name = names.find((n) =>
      [looseName(n), ...(OPTIONS[n] ?? [])].includes(looseName(given)),
    );
    if (!name) throw new Error(`has the unknown option ${given}: use ${names.join(', ')}`);
    if (options.has(name)) throw new Error(`gives the option ${name} twice`);
    options.set(name, value);
  }
  return options;
}

function readTls(options: ReadonlyMap<string, string>): Tls | undefined {
  const [ca, cert, key] = ['sslrootcert', 'sslcert', 'sslkey'].map((name) => {
    const path = options.get(name);
    try {
      const text = path === undefined ? undefined : readFileSync(path, 'utf8');
      if (text === '') throw new Error('the file is empty');
      return text;
    } catch (error) {
      throw new Error(`has an unreadable ${name}: ${messageOf(error)}`, { cause: error });
    }
  });
  const mode =
    options.get('sslmode') ?? ((ca ?? cert ?? key) === undefined ? 'disable' : 'verify-full');
  const verify = TLS_MODES.get(looseName(mode));
  if (!verify) throw new Error('needs sslmode to be disable, require, verify-ca or verify-full');
  if (verify === 'off') return undefined;
  // As in libpq, a root certificate that is given is also used.
  return { verify: verify === 'nothing' && ca ? 'issuer' : verify, ca, cert, key };
}

function decode(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    throw new Error('is not a valid URL: write a % in it as %25');
  }
}
