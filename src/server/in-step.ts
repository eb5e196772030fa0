import { setImmediate as nextTurn } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';

/**
 * Holds each request until the others that have already arrived are read. They then pass through
 * each layer together, while its code is in the CPU's cache, and their answers leave in one burst.
 * A lone request waits for nothing.
 */
export function handleInStep(fastify: FastifyInstance): void {
  let turn: Promise<void> | undefined;
  fastify.addHook('onRequest', () => (turn ??= nextTurn().then(() => (turn = undefined))));
}
