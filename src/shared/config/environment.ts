import { readFileSync, statSync } from 'node:fs';
import { parseEnv } from 'node:util';

export type Environment = Readonly<Record<string, string | undefined>>;

const overrides: Record<string, string> = {};

/** The `.env` file, under the real environment, under command-line flags. */
export function readEnvironment(): Environment {
  return { ...readDotEnv(), ...process.env, ...overrides };
}

/** Lets a flag stand in for a variable, also for modules that read it for themselves. */
export function overrideEnvironment(name: string, value: string | undefined): void {
  if (value !== undefined) overrides[name] = value;
}

function readDotEnv(): object {
  if (!statSync('.env', { throwIfNoEntry: false })?.isFile()) return {};
  const bytes = readFileSync('.env');
  // PowerShell writes UTF-16. TextDecoder drops the byte-order mark.
  return parseEnv(new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8').decode(bytes));
}
