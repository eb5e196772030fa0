import type { Socket } from 'node:net';
import { BadRequestException } from '@nestjs/common';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Settings } from '../shared/config/settings.js';
import { codeOf } from '../shared/domain/errors.js';
import { sendProblem } from '../shared/http/problem.filter.js';
import { problem, PROBLEM_TYPE } from '../shared/http/problem.js';
import { requestIdOf } from './observe.js';

const HEADERS_TIMEOUT_MS = 10_000;
const SILENCE_TIMEOUT_MS = 60_000;
const MAX_HEADER_BYTES = 16_384;

export function createAdapter(
  settings: Settings,
  observe: (request: FastifyRequest, reply: FastifyReply) => void,
): FastifyAdapter {
  const adapter = new FastifyAdapter({
    routerOptions: {
      caseSensitive: false,
      ignoreTrailingSlash: true,
      maxParamLength: MAX_HEADER_BYTES,
    },
    trustProxy: settings.trustProxy.length > 0 && [...settings.trustProxy],
    genReqId: requestIdOf,
    http: {
      headersTimeout: HEADERS_TIMEOUT_MS,
      connectionsCheckingInterval: 1000,
      maxHeaderSize: MAX_HEADER_BYTES,
      // Checked below, because Node's own refusal is no problem document.
      requireHostHeader: false,
    },
    connectionTimeout: SILENCE_TIMEOUT_MS,
    // Only a backstop: routes limit their own bodies, but a refused one is still read to its end.
    requestTimeout: 40 * 60_000,
    return503OnClosing: false,
    clientErrorHandler: refuseMalformed,
    frameworkErrors: (error: Error, request: FastifyRequest, reply: FastifyReply) => {
      observe(request, reply);
      sendProblem(error, request, reply);
    },
  });
  const fastify = adapter.getInstance();
  fastify.addHook('onRequest', (request, reply, done) => {
    observe(request, reply);
    const { headers, httpVersion } = request.raw;
    const lacksHost = headers.host === undefined && httpVersion !== '1.0';
    done(lacksHost ? new BadRequestException('The request needs a Host header') : undefined);
  });
  // An unknown Expect may be ignored. Node would answer it with a bare 417.
  fastify.server.on('checkExpectation', (request, response) => fastify.routing(request, response));
  return adapter;
}

/** What Node cannot parse never becomes a request, so the answer is written to the socket. */
function refuseMalformed(error: Error, socket: Socket): void {
  const known: Record<string, [number, string]> = {
    ERR_HTTP_REQUEST_TIMEOUT: [408, `The headers may take ${HEADERS_TIMEOUT_MS / 1000} seconds`],
    HPE_HEADER_OVERFLOW: [431, `The URL and headers are limited to ${MAX_HEADER_BYTES / 1024} KiB`],
  };
  const answer = problem(...(known[codeOf(error)] ?? [400, 'The request is not valid HTTP']));
  const body = JSON.stringify(answer);
  const head = [
    `HTTP/1.1 ${answer.status} ${answer.title}`,
    `content-type: ${PROBLEM_TYPE}`,
    `content-length: ${body.length}`,
    'x-content-type-options: nosniff',
    'connection: close',
  ];
  if (socket.writable) socket.write(`${head.join('\r\n')}\r\n\r\n${body}`);
  socket.destroy();
}
