import type { AddressInfo } from 'node:net';
import { Module, type OnModuleInit, type Type } from '@nestjs/common';
import { HttpAdapterHost, NestFactory } from '@nestjs/core';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyInstance } from 'fastify';
import type { Logger } from 'pino';
import type { Settings } from '../shared/config/settings.js';
import { ProblemFilter } from '../shared/http/problem.filter.js';
import { guardAccess } from './access.js';
import { createAdapter } from './adapter.js';
import { guardAgainstOtherSites } from './browser.js';
import { serveDocs } from './docs.js';
import { handleInStep } from './in-step.js';
import { forNest } from './logger.js';
import { answerOtherMethods } from './methods.js';
import { Metrics } from './metrics.js';
import { observer } from './observe.js';
import { OperationsController } from './operations.controller.js';

@Module({})
class ServerModule implements OnModuleInit {
  constructor(private readonly host: HttpAdapterHost) {}

  /** By now the application has its routes, and may have taken `/` for itself. */
  onModuleInit(): void {
    const fastify = this.host.httpAdapter.getInstance<FastifyInstance>();
    if (fastify.hasRoute({ method: 'GET', url: '/' })) return;
    fastify.get('/', { config: { public: true } }, (_request, reply) => reply.redirect('/docs'));
  }
}

/** Wraps an application's module in all that a server of its own needs. It is not yet listening. */
export async function createServer(
  root: Type,
  resources: readonly string[],
  settings: Settings,
  logger: Logger,
): Promise<NestFastifyApplication> {
  const metrics = new Metrics();
  const adapter = createAdapter(settings, observer(logger, metrics));
  const app = await NestFactory.create<NestFastifyApplication>(
    {
      module: ServerModule,
      imports: [root],
      controllers: [OperationsController],
      providers: [{ provide: Metrics, useValue: metrics }],
    },
    adapter,
    { logger: forNest(logger), abortOnError: false },
  );
  app.useGlobalFilters(new ProblemFilter());
  // These run in this order, for every request.
  guardAgainstOtherSites(app, settings);
  await guardAccess(adapter.getInstance(), settings, resources);
  answerOtherMethods(adapter.getInstance());
  handleInStep(adapter.getInstance());
  serveDocs(app, settings.open);
  return app;
}

export function urlOf(app: NestFastifyApplication): string {
  const { address, port } = app.getHttpServer().address() as AddressInfo;
  if (address === '0.0.0.0' || address === '::') return `http://localhost:${port}`;
  return `http://${address.includes(':') ? `[${address}]` : address}:${port}`;
}
