import { Module } from '@nestjs/common';
import type { ServiceDefinition } from '#runtime';
import { Admission } from './admission.js';
import { BudgetsController } from './budgets.controller.js';
import { CapabilitiesController } from './capabilities.controller.js';
import { Intake } from './intake.js';
import { IntentsController } from './intents.controller.js';
import { PreviewController } from './preview.controller.js';
import { Progress } from './progress.js';
import { ReceiptsController } from './receipts.controller.js';
import { Throttle } from './throttle.js';

@Module({
  controllers: [BudgetsController, PreviewController, CapabilitiesController, IntentsController, ReceiptsController],
  providers: [Admission, Intake, Progress, Throttle],
})
class GatewayModule {}

export const service: ServiceDefinition = { name: 'gateway', module: GatewayModule, jobs: [] };
