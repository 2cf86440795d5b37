import { Module } from '@nestjs/common';
import { JOBS } from '#queue';
import type { ServiceDefinition } from '#runtime';
import { WebhookDispatcher } from './dispatcher.js';

@Module({ controllers: [WebhookDispatcher] })
class WebhookDispatcherModule {}

export const service: ServiceDefinition = {
  name: 'webhook-dispatcher',
  module: WebhookDispatcherModule,
  jobs: [JOBS.deliver],
};
