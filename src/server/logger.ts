import type { LoggerService } from '@nestjs/common';
import { pino, type Level, type Logger } from 'pino';
import { messageOf } from '../shared/domain/errors.js';

/** Nest's account of its own start. A failed start is reported once, by the command. */
const CHATTER = [
  'NestFactory',
  'InstanceLoader',
  'RoutesResolver',
  'RouterExplorer',
  'NestApplication',
  'ExceptionHandler',
];

/** JSON lines, or text where a person is watching. */
export async function createLogger(
  level: string,
  stream: NodeJS.WriteStream & { fd: number },
): Promise<Logger> {
  const options = {
    level,
    base: undefined,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label: string) => ({ level: label }) },
  };
  if (!stream.isTTY) return pino(options, stream);
  const { default: pretty } = await import('pino-pretty');
  const text = pretty({
    destination: stream.fd,
    sync: true,
    singleLine: true,
    ignore: 'context,method,path,status,ms',
    // A stack keeps its lines.
    errorLikeObjectKeys: ['stack'],
    customPrettifiers: { stack: (stack) => stack as string },
  });
  return pino(options, text);
}

/** Sends what Nest's `Logger` is given to the same log. */
export function forNest(logger: Logger): LoggerService {
  const at =
    (level: Level) =>
    (message: unknown, ...rest: unknown[]): void => {
      const context = rest.at(-1);
      const [stack] = rest.slice(0, -1);
      const text = message instanceof Error ? message.stack : messageOf(message);
      logger[CHATTER.includes(context as string) ? 'debug' : level]({ context, stack }, '%s', text);
    };
  return {
    log: at('info'),
    error: at('error'),
    warn: at('warn'),
    debug: at('debug'),
    verbose: at('trace'),
    fatal: at('fatal'),
  };
}
