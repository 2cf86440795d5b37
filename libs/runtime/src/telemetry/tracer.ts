import { setTimeout as sleep } from 'node:timers/promises';
import {
  ROOT_CONTEXT,
  SpanKind,
  SpanStatusCode,
  trace,
  TraceFlags,
  type Span,
  type SpanContext,
  type Tracer as SdkTracer,
} from '@opentelemetry/api';
import { defaultResource, detectResources, envDetector, resourceFromAttributes } from '@opentelemetry/resources';
import { BasicTracerProvider, BatchSpanProcessor, type SpanExporter } from '@opentelemetry/sdk-trace-base';
import type { Logger } from 'pino';
import type { Intent } from '#intents';
import { JOBS, type JobName, type NudgeJob } from '#queue';
import type { OtlpProtocol } from '../settings.js';
import { validTraceparent } from './trace-context.js';

export type ServiceName = 'gateway' | 'policy-engine' | 'approval' | 'executor' | 'webhook-dispatcher';

type Traceparent = string | null | undefined;

/** All that a span can say. Nothing here is free text from an agent, an approver or a provider. */
interface SpanFacts {
  intent?: Pick<Intent, 'id'> & Partial<Pick<Intent, 'capability' | 'organizationId' | 'state'>>;
  outcome?: string;
  connector?: string;
  webhookId?: string;
  httpStatus?: number;
  failed?: boolean;
}

interface SpanStart {
  kind?: keyof typeof SpanKind;
  parent?: Traceparent;
  links?: Traceparent[];
  startTime?: Date;
}

const WORKER_OF: Record<JobName, ServiceName> = {
  [JOBS.evaluate]: 'policy-engine',
  [JOBS.tendApproval]: 'approval',
  [JOBS.execute]: 'executor',
  [JOBS.deliver]: 'webhook-dispatcher',
};

const FLUSH_TIMEOUT_MS = 2000;

function contextOf(traceparent: Traceparent): SpanContext | undefined {
  const [, traceId, spanId, flags] = validTraceparent(traceparent)?.split('-') ?? [];
  if (!traceId || !spanId || !flags) return undefined;
  return { traceId, spanId, traceFlags: parseInt(flags, 16) & TraceFlags.SAMPLED, isRemote: true };
}

class OpenSpan {
  constructor(private readonly span: Span) {}

  get traceparent(): string {
    const { traceId, spanId, traceFlags } = this.span.spanContext();
    return `00-${traceId}-${spanId}-0${traceFlags & TraceFlags.SAMPLED}`;
  }

  end({ intent, outcome, connector, webhookId, httpStatus, failed }: SpanFacts = {}): void {
    this.span.setAttributes({
      'intentgate.iec_id': intent?.id,
      'intentgate.organization_id': intent?.organizationId,
      'intentgate.capability': intent?.capability,
      'intentgate.state': intent?.state,
      'intentgate.outcome': outcome,
      'intentgate.connector': connector,
      'intentgate.webhook_id': webhookId,
      'http.response.status_code': httpStatus,
    });
    if (failed) this.span.setStatus({ code: SpanStatusCode.ERROR });
    this.span.end();
  }
}

/** Parents are always passed by hand: coalescing mixes intents, so an ambient context would name the wrong one. */
export class Tracer {
  private readonly processor: BatchSpanProcessor;
  /** One for each service, since `service.name` belongs to the resource and a process may host all five. */
  private readonly tracers = new Map<ServiceName, SdkTracer>();

  constructor(exporter: SpanExporter) {
    this.processor = new BatchSpanProcessor(exporter);
  }

  start(service: ServiceName, name: string, { kind = 'INTERNAL', parent, links = [], startTime }: SpanStart): OpenSpan {
    const parentContext = contextOf(parent);
    const linked = links.flatMap((link) => contextOf(link) ?? []).map((context) => ({ context }));
    const within = parentContext ? trace.setSpanContext(ROOT_CONTEXT, parentContext) : ROOT_CONTEXT;
    return new OpenSpan(
      this.tracerOf(service).startSpan(name, { kind: SpanKind[kind], links: linked, startTime }, within),
    );
  }

  /** A job serves many traces, so it has one of its own that links to them. Undefined if none is sampled. */
  startJob(name: JobName, { nudges }: NudgeJob): OpenSpan | undefined {
    const links = nudges.map(({ traceparent }) => traceparent).filter((link) => contextOf(link)?.traceFlags);
    return links.length > 0 ? this.start(WORKER_OF[name], `process ${name}`, { kind: 'CONSUMER', links }) : undefined;
  }

  /** One intent's part of a job, in that intent's trace. */
  startStep(name: JobName, parent: Traceparent, job: OpenSpan | undefined): OpenSpan | undefined {
    return parent ? this.start(WORKER_OF[name], name, { parent, links: [job?.traceparent] }) : undefined;
  }

  /** A decision may come days later, so it has a trace of its own. That and the intent's trace link to each other. */
  recordDecision(service: ServiceName, intent: Intent, outcome: string, startTime: Date): void {
    const parent = intent.traceparent;
    const decision = this.start(service, 'approval.decide', { kind: 'SERVER', links: [parent], startTime });
    if (parent) this.start(service, 'intent.vote', { parent, links: [decision.traceparent] }).end({ intent, outcome });
    decision.end({ intent, outcome });
  }

  /** Sends what is left, and gives up on a collector that does not take it. */
  async close(): Promise<void> {
    await Promise.race([this.processor.shutdown().catch(() => undefined), sleep(FLUSH_TIMEOUT_MS, 0, { ref: false })]);
  }

  private tracerOf(service: ServiceName): SdkTracer {
    const known = this.tracers.get(service);
    if (known) return known;
    const resource = defaultResource()
      .merge(resourceFromAttributes({ 'service.namespace': 'intentgate' }))
      .merge(detectResources({ detectors: [envDetector] }))
      .merge(resourceFromAttributes({ 'service.name': service }));
    const tracer = new BasicTracerProvider({ resource, spanProcessors: [this.processor] }).getTracer('intentgate');
    this.tracers.set(service, tracer);
    return tracer;
  }
}

/** The SDK reads the endpoint, headers, sampler and limits from the environment itself. */
export async function openTracer(protocol: OtlpProtocol, log: Logger): Promise<Tracer> {
  const { OTLPTraceExporter } = await (protocol === 'http/json'
    ? import('@opentelemetry/exporter-trace-otlp-http')
    : import('@opentelemetry/exporter-trace-otlp-proto'));
  const exporter = new OTLPTraceExporter();
  let failing = false;
  return new Tracer({
    export: (spans, done) =>
      exporter.export(spans, (result) => {
        if (result.error && !failing) log.warn('The collector takes no traces; they are dropped until it does');
        failing = result.error !== undefined;
        done(result);
      }),
    shutdown: () => exporter.shutdown(),
  });
}
