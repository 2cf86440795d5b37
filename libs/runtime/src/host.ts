import 'reflect-metadata';
import { Module, type DynamicModule, type LoggerService, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyInstance } from 'fastify';
import type { Logger } from 'pino';
import type { JobName } from '#queue';
import { AccessGuard } from './http/access.js';
import { ErrorFilter } from './http/error-filter.js';
import { HealthController } from './http/health.controller.js';
import { HOSTED_ROUTES, ReferenceController } from './http/reference.controller.js';
import { listRoutes } from './http/routes.js';
import { createHttpAdapter, drainHttp } from './http/server.js';
import { Platform } from './platform.js';

export interface ServiceDefinition {
  name: string;
  module: Type;
  /** The jobs that its `@EventPattern` handlers take. */
  jobs: JobName[];
}

export interface Host {
  url: string;
  stop(): Promise<void>;
}

/** Of the time to drain, requests get this part; attempts that are still at a provider get the rest. */
const REQUESTS_SHARE_OF_DRAIN = 0.4;

@Module({ controllers: [HealthController, ReferenceController] })
class HostModule {
  static of(platform: Platform, services: ServiceDefinition[]): DynamicModule {
    return {
      module: HostModule,
      global: true,
      imports: services.map((service) => service.module),
      providers: [
        { provide: Platform, useValue: platform },
        { provide: HOSTED_ROUTES, useValue: () => listRoutes(services) },
      ],
      exports: [Platform],
    };
  }
}

function nestLogger(log: Logger): LoggerService {
  return {
    log: (message: unknown) => log.debug(String(message)),
    warn: (message: unknown) => log.warn(String(message)),
    error: (message: unknown) =>
      log.error({ err: message }, typeof message === 'string' ? message : 'A handler failed'),
  };
}

/** Runs any number of services in this process, on one port. Work still passes between them only through the queues. */
export async function hostServices(platform: Platform, services: ServiceDefinition[]): Promise<Host> {
  const { settings, log, queues } = platform;
  const adapter = createHttpAdapter(platform);
  const { metrics } = platform.telemetry;
  const stopMetrics =
    metrics &&
    (await (
      await import('./telemetry/metrics-server.js')
    ).serveMetrics(platform, metrics, adapter.getInstance<FastifyInstance>()));
  const app = await NestFactory.create<NestFastifyApplication>(HostModule.of(platform, services), adapter, {
    bodyParser: false,
    abortOnError: false,
    logger: nestLogger(log),
  });
  app.useGlobalGuards(new AccessGuard(platform)).useGlobalFilters(new ErrorFilter(log));
  const jobs = services.flatMap((service) => service.jobs);
  if (jobs.length > 0) app.connectMicroservice({ strategy: queues.transport(jobs) });

  await app.listen(settings.port, settings.host);
  await app.startAllMicroservices();
  return {
    url: await app.getUrl(),
    async stop() {
      platform.draining.abort();
      await drainHttp(adapter.getInstance<FastifyInstance>(), platform, settings.drainMs * REQUESTS_SHARE_OF_DRAIN);
      await app.close();
      stopMetrics?.();
    },
  };
}
