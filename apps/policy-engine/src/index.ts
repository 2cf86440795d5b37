import { Module } from '@nestjs/common';
import { JOBS } from '#queue';
import type { ServiceDefinition } from '#runtime';
import { Evaluator } from './evaluator.js';

@Module({ controllers: [Evaluator] })
class PolicyEngineModule {}

export const service: ServiceDefinition = { name: 'policy-engine', module: PolicyEngineModule, jobs: [JOBS.evaluate] };
