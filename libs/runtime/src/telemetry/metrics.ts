import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { ENDINGS } from './transition-report.js';

const BUCKETS_SECONDS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60];

/** What this process counts as it works. Every label takes its values from a fixed list. */
export class Metrics {
  readonly registry = new Registry();
  private readonly registers = [this.registry];

  readonly outcomes = new Counter({
    name: 'intentgate_intent_outcomes_total',
    help: 'Intents that reached an outcome. One that is unknown counts again when it is settled.',
    labelNames: ['outcome'],
    registers: this.registers,
  });

  readonly submissionSeconds = new Histogram({
    name: 'intentgate_submission_duration_seconds',
    help: 'Time from a submission to its answer.',
    labelNames: ['outcome'],
    buckets: BUCKETS_SECONDS,
    registers: this.registers,
  });

  readonly providerSeconds = new Histogram({
    name: 'intentgate_provider_call_duration_seconds',
    help: 'Time that a call to a provider took.',
    labelNames: ['connector', 'operation'],
    buckets: BUCKETS_SECONDS,
    registers: this.registers,
  });

  readonly providerAnswers = new Counter({
    name: 'intentgate_provider_answers_total',
    help: 'Calls to providers, by what they proved.',
    labelNames: ['connector', 'operation', 'answer'],
    registers: this.registers,
  });

  readonly httpResponses = new Counter({
    name: 'intentgate_http_responses_total',
    help: 'HTTP answers, apart from those to health probes.',
    labelNames: ['method', 'route', 'code'],
    registers: this.registers,
  });

  readonly webhookAttempts = new Counter({
    name: 'intentgate_webhook_attempts_total',
    help: 'Attempts to deliver a webhook.',
    labelNames: ['outcome'],
    registers: this.registers,
  });

  readonly lapsedLeases = new Counter({
    name: 'intentgate_lapsed_leases_total',
    help: 'Attempts taken over from an executor that stopped before it recorded an answer.',
    registers: this.registers,
  });

  constructor() {
    // `increase()` misses the first event of a series that did not begin at zero.
    for (const outcome of Object.values(ENDINGS)) this.outcomes.inc({ outcome }, 0);
    for (const outcome of ['succeeded', 'failed']) this.webhookAttempts.inc({ outcome }, 0);
  }

  /** A gauge that is read when it is scraped. */
  watch(name: string, help: string, read: () => number): void {
    const gauge: Gauge = new Gauge({ name, help, registers: this.registers, collect: () => gauge.set(read()) });
  }
}
