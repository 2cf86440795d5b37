import { Module } from '@nestjs/common';
import { JOBS } from '#queue';
import type { ServiceDefinition } from '#runtime';
import { Attempts } from './attempts.js';
import { Collector } from './collector.js';
import { ContractPoller } from './contract-poller.js';
import { Dispatcher } from './dispatcher.js';
import { Leases } from './leases.js';

@Module({ controllers: [Dispatcher], providers: [Attempts, Collector, ContractPoller, Leases] })
class ExecutorModule {}

export const service: ServiceDefinition = { name: 'executor', module: ExecutorModule, jobs: [JOBS.execute] };
