import 'reflect-metadata';
import { Controller, Module, UseInterceptors } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { EventPattern, Payload } from '@nestjs/microservices';
import { JOBS } from '../src/index.js';

/** A Nest microservice that records the jobs it is given. */
export async function startService(queues, handle = (job) => job, options = {}) {
  const jobs = [];

  @Controller()
  class Handlers {
    @EventPattern(JOBS.evaluate)
    @UseInterceptors({ intercept: (_context, next) => next.handle() })
    async evaluate(@Payload() job) {
      jobs.push({ ...job, at: Date.now() });
      await handle(job);
    }
  }
  @Module({ controllers: [Handlers] })
  class Service {}

  const strategy = queues.transport([JOBS.evaluate], options);
  const app = await NestFactory.createMicroservice(Service, { strategy, logger: false });
  await app.listen();
  const ids = () => jobs.flatMap((job) => job.nudges.map(({ id }) => id));
  return { jobs, ids, stop: () => app.close() };
}
