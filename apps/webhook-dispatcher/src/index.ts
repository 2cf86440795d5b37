import { Module } from '@nestjs/common';
import type { ServiceDefinition } from '#runtime';

@Module({})
class WebhookDispatcherModule {}

export const service: ServiceDefinition = { name: 'webhook-dispatcher', module: WebhookDispatcherModule, jobs: [] };
