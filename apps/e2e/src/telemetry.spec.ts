import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { eventually, findProgram, freePort, query, startReceiver, type Receiver } from '#testing';
import { call, checkout, serviceNames, startInstance, type Instance } from './support/index.ts';
import { large, REFUND, refundOrganizations, small } from './support/refunds.ts';

const read = (path: string) => readFileSync(join(checkout, path), 'utf8');
const alerts: { alert: string; expr: string; annotations: { summary: string; runbook: string } }[] = parse(
  read('monitoring/alerts.yml'),
).groups[0].rules;
const targets: { expr: string; legendFormat?: string }[] = JSON.parse(read('monitoring/dashboard.json')).panels.flatMap(
  (panel: { targets: object[] }) => panel.targets,
);
const promtool = (args: string[], input?: string) => spawnSync('promtool', args, { input, encoding: 'utf8' });
const withPromtool = findProgram('promtool') ? it : it.skip;

let instance: Instance;
let collector: Receiver;
let collectorAnswers = true;
const metricsPorts: Record<string, number> = {};
const setUp = refundOrganizations(() => instance);

beforeAll(async () => {
  collector = await startReceiver((_, response) => collectorAnswers && response.writeHead(200).end('{}'));
  for (const name of serviceNames) metricsPorts[name] = await freePort();
  instance = await startInstance({
    processes: serviceNames,
    env: {
      OTEL_EXPORTER_OTLP_ENDPOINT: collector.url,
      OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json',
      OTEL_BSP_SCHEDULE_DELAY: '50',
    },
    envOf: Object.fromEntries(serviceNames.map((name) => [name, { INTENTGATE_METRICS_PORT: `${metricsPorts[name]}` }])),
  });
}, 180_000);
afterAll(() => Promise.all([instance?.stop(), collector?.close()]));

type Attribute = { key: string; value: { stringValue?: string } };
type Ids = { traceId: string; spanId: string };
type Span = Ids & { name: string; parentSpanId?: string; attributes: Attribute[]; links: Ids[] };
type Export = { resourceSpans: { resource: { attributes: Attribute[] }; scopeSpans: { spans: Span[] }[] }[] };

const flat = (attributes: Attribute[]) =>
  Object.fromEntries(attributes.map(({ key, value }) => [key, value.stringValue]));
const spans = () =>
  collector.requests
    .flatMap(({ json }) => (json as Export | undefined)?.resourceSpans ?? [])
    .flatMap(({ resource, scopeSpans }) =>
      scopeSpans
        .flatMap((scope) => scope.spans)
        .map((span) => ({ ...span, service: flat(resource.attributes)['service.name'], facts: flat(span.attributes) })),
    );
const spanWhere = (name: string, fits: (span: ReturnType<typeof spans>[number]) => boolean) =>
  eventually(() => {
    const found = spans().find((span) => span.name === name && fits(span));
    if (!found) throw new Error(`No span ${name}`);
    return found;
  });
const spanOf = (name: string, iecId: string) => spanWhere(name, ({ facts }) => facts['intentgate.iec_id'] === iecId);
const linksTo = (target: Ids) => (span: { links: Ids[] }) => span.links.some(({ spanId }) => spanId === target.spanId);
const headerOf = ({ traceId, spanId }: Ids, flags = '01') => `00-${traceId}-${spanId}-${flags}`;
const newIds = () => ({ traceId: randomBytes(16).toString('hex'), spanId: randomBytes(8).toString('hex') });

const scrape = (name: string) => call('GET', `http://127.0.0.1:${metricsPorts[name]}/metrics`);
const exposes = (name: string, ...lines: string[]) =>
  eventually(async () => expect((await scrape(name)).text.split('\n')).toEqual(expect.arrayContaining(lines)));
const logLines = () =>
  instance
    .logs()
    .split('\n')
    .filter((line) => /^\{.*\}$/.test(line))
    .map((line) => JSON.parse(line));
const processOf = (name: string) => instance.processes[serviceNames.findIndex((service) => service === name)];

it("keeps the agent's trace through all five services, to the provider and the webhook", async () => {
  const { org, bot, provider, decide } = await setUp();
  await org.manage('POST', '/webhooks', { url: `${provider.url}/hook?token=in-a-query`, events: ['intent.succeeded'] });
  const agent = newIds();
  const headers = { traceparent: headerOf(agent) };
  const { iecId } = (await bot.submit(REFUND, { ...large, orderId: 'private-order' }, { headers })).body;
  await decide(iecId, 'approve', { comment: 'private-comment' });

  const submit = await spanOf('intent.submit', iecId);
  expect(submit).toMatchObject({ service: 'gateway', traceId: agent.traceId, parentSpanId: agent.spanId });
  expect(submit.facts).toMatchObject({ 'intentgate.capability': REFUND, 'intentgate.outcome': 'deferred' });
  for (const [name, service, job] of [
    ['intent.evaluate', 'policy-engine', 'process intent.evaluate'],
    ['intent.vote', 'approval', 'approval.decide'],
    ['provider.send', 'executor', 'process intent.execute'],
    ['webhook.deliver', 'webhook-dispatcher', 'process webhook.deliver'],
  ] as const) {
    expect(await spanOf(name, iecId)).toMatchObject({ service, traceId: agent.traceId, parentSpanId: submit.spanId });
    expect((await spanWhere(job, linksTo(submit))).service).toBe(service);
  }
  expect(provider.requests.map((request) => request.headers.traceparent)).toEqual([
    headerOf(await spanOf('provider.send', iecId)),
    headerOf(await spanOf('webhook.deliver', iecId)),
  ]);
  const told = collector.requests.map(({ body }) => body).join() + instance.logs();
  for (const secret of ['private-order', 'private-comment', 'in-a-query', bot.key]) expect(told).not.toContain(secret);
});

it('keeps the trace across a delayed job', async () => {
  const { bot } = await setUp({ sections: { approvals: { expiresInSeconds: 1 } } });
  const { iecId } = (await bot.submit(REFUND, large)).body;
  const submit = await spanOf('intent.submit', iecId);
  const expiry = await spanWhere('approval.tend', ({ facts }) => facts['intentgate.state'] === 'EXPIRED');
  expect(expiry).toMatchObject({ service: 'approval', traceId: submit.traceId, parentSpanId: submit.spanId });
  expect(await spanWhere('process approval.tend', linksTo(submit))).toMatchObject({ service: 'approval' });
});

it('starts a trace for a malformed traceparent, and exports none that the agent did not sample', async () => {
  const { bot, provider } = await setUp();
  const unsampled = newIds();
  await bot.submit(REFUND, small, { headers: { traceparent: headerOf(unsampled, '00') } });
  const { body } = await bot.submit(REFUND, { ...small, amount: 6 }, { headers: { traceparent: 'nonsense' } });
  const submit = await spanOf('intent.submit', body.iecId);
  expect(submit.parentSpanId).toBeUndefined();
  expect((await spanOf('provider.send', body.iecId)).traceId).toBe(submit.traceId);
  expect(provider.requests[0]?.headers.traceparent).toMatch(new RegExp(`^00-${unsampled.traceId}-.{16}-00$`));
  expect(spans().filter(({ traceId }) => traceId === unsampled.traceId)).toEqual([]);
});

it('counts and logs an unknown outcome and an open circuit, and no held work as backlog', async () => {
  const held = await setUp();
  await held.org.manage('PUT', '/kill-switch', {});
  const giveUp = new AbortController();
  const waiting = held.bot.submit(REFUND, small, { signal: giveUp.signal }).catch(() => undefined);
  await eventually(async () => expect(await held.recorded()).toMatchObject([{ state: 'APPROVED' }]));
  giveUp.abort();
  await waiting;

  const { bot } = await setUp({
    handler: (_, response) => response.writeHead(500).end(),
    binding: { circuitBreaker: { failures: 1, openSeconds: 600 } },
  });
  await bot.submit(REFUND, large);
  const agent = newIds();
  const { iecId } = (await bot.submit(REFUND, small, { headers: { traceparent: headerOf(agent) } })).body;
  await exposes(
    'executor',
    'intentgate_intent_outcomes_total{outcome="unknown"} 1',
    'intentgate_provider_answers_total{connector="http",operation="send",answer="unknown"} 1',
    'intentgate_open_circuits 1',
    'intentgate_unknown_outcomes 1',
    'intentgate_pending_approvals 1',
    'intentgate_backlog{service="executor"} 0',
    'intentgate_oldest_due_intent_age_seconds{state="APPROVED"} 0',
  );
  await eventually(() => {
    const line = { service: 'executor', level: 'warn' };
    expect(logLines()).toContainEqual(expect.objectContaining({ ...line, iecId, traceId: agent.traceId }));
    expect(logLines()).toContainEqual(expect.objectContaining({ ...line, msg: 'A circuit opened' }));
  });

  const behindCircuit = bot.submit(REFUND, { ...small, amount: 7 }).catch(() => undefined);
  await exposes('gateway', 'intentgate_backlog{service="executor"} 1');
  const [{ id }] = await instance.sql("SELECT id FROM intents WHERE state = 'APPROVED' ORDER BY id DESC LIMIT 1");
  await bot.request('POST', `/intents/${id}/cancel`);
  await behindCircuit;
});

it('serves no metrics on a door, and takes no label from a path', async () => {
  for (const url of [instance.url, instance.manageUrl]) {
    expect((await call('GET', `${url}/metrics`)).text).not.toContain('intentgate_');
  }
  await call('GET', `${instance.url}/made-up-path`);
  await exposes('gateway', 'intentgate_http_responses_total{method="GET",route="unmatched",code="404"} 2');
});

it('exposes every metric and label that the dashboard and the alerts name, and documents them all', async () => {
  const { bot } = await setUp();
  await bot.submit(REFUND, small);
  const text = (await Promise.all(serviceNames.map(scrape))).map((answer) => answer.text).join('\n');
  const labelsOf = new Map<string, string[]>();
  for (const [, name = '', labels = ''] of text.matchAll(/^(\w+)(?:\{(.*)\})? /gm)) {
    labelsOf.set(name, ['job', 'instance', ...(labels.match(/\w+(?==")/g) ?? [])]);
  }
  const uses = [
    ...alerts.map(({ expr, annotations }) => [expr, annotations.summary]),
    ...targets.map(({ expr, legendFormat }) => [expr, legendFormat]),
  ];
  for (const [expr = '', template = ''] of uses) {
    // Without strings, ranges, functions and keywords, each word that is left is a metric or one of its labels.
    const words = expr.replace(/"[^"]*"|\[.*?\]|\b(sum|max|and|by|on)\b|\w+\(/g, ' ').match(/\b[a-z]\w*/g) ?? [];
    const shown = template.match(/\w+(?= ?\}\})/g) ?? [];
    const known = words.flatMap((word) => (labelsOf.has(word) ? [word, ...(labelsOf.get(word) ?? [])] : []));
    expect(known).not.toEqual([]);
    expect([...words, ...shown].filter((word) => !known.includes(word))).toEqual([]);
  }
  for (const [, name] of text.matchAll(/^# TYPE (\w+)/gm))
    expect(read('docs/observability.md')).toContain(`\`${name}\``);
});

it('has a runbook for each alert', () => {
  expect(read('docs/operations.md').match(/(?<=^## )Intentgate\w+$/gm)).toEqual(alerts.map(({ alert }) => alert));
  for (const { alert, annotations } of alerts)
    expect(annotations.runbook).toBe(`docs/operations.md#${alert.toLowerCase()}`);
});

withPromtool('satisfies promtool', async () => {
  expect(promtool(['check', 'rules', join(checkout, 'monitoring/alerts.yml')])).toMatchObject({ status: 0 });
  for (const name of ['gateway', 'executor']) {
    expect(promtool(['check', 'metrics'], (await scrape(name)).text)).toMatchObject({ status: 0, stderr: '' });
  }
});

it('sends its last spans, as protobuf by default, when it stops', async () => {
  const { bot } = await setUp();
  const executor = processOf('executor');
  await executor?.start({ OTEL_EXPORTER_OTLP_PROTOCOL: undefined, OTEL_BSP_SCHEDULE_DELAY: '3600000' });
  const { iecId } = (await bot.submit(REFUND, small)).body;
  await bot.settled(iecId);
  const sent = () => collector.requests.filter(({ headers }) => headers['content-type'] === 'application/x-protobuf');
  expect(sent()).toEqual([]);
  expect(await executor?.stop()).toBe(0);
  await eventually(() => expect(sent()).toMatchObject([{ url: '/v1/traces', body: expect.stringContaining(iecId) }]));
});

it('works and stops cleanly while the collector hangs', async () => {
  collectorAnswers = false;
  const { bot } = await setUp();
  expect((await bot.submit(REFUND, large)).body.state).toBe('PENDING_APPROVAL');
  expect(await processOf('policy-engine')?.stop()).toBe(0);
});

it('answers a scrape while the database is away', async () => {
  const server = new URL(instance.databaseUrl);
  const name = server.pathname.slice(1);
  server.pathname = '/postgres';
  await query(server.href, `ALTER DATABASE "${name}" ALLOW_CONNECTIONS false`);
  await query(server.href, 'SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = $1', [name]);
  await exposes('gateway', 'intentgate_database_up 0', 'intentgate_queue_up 0');
  const { status, text } = await scrape('gateway');
  expect(status).toBe(200);
  expect(text).not.toContain('intentgate_backlog');
});
