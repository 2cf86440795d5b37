import { BUILT_IN_CAPABILITIES } from '#catalog';
import { createEgress } from '#egress';
import { startReceiver } from '#testing';
import { CONNECTORS } from './index.js';

const IEC_ID = '01HX4K2M9V3T7P8Q5N6R0J1W2Y';
const SECRET = 'sk/live+key=with&signs';
const ticket = BUILT_IN_CAPABILITIES.find(({ id }) => id === 'project-management.create.ticket');

/**
 * Each case tells the provider how to misbehave on the first request, and states what the connector must make of it.
 * `run` has `send()`, `lookUp()`, `recovery`, `effects()` and `closeFence()`.
 */
const CASES = {
  async success(run) {
    expect(await run.send()).toMatchObject({ kind: 'succeeded' });
    expect(run.effects()).toBe(1);
  },
  async refusal(run) {
    expect(await run.send()).toMatchObject({ kind: 'rejected', message: expect.stringContaining('No such project') });
    expect(run.effects()).toBe(0);
  },
  async throttling(run) {
    expect(await run.send()).toMatchObject({ kind: 'not_sent', retryAfterMs: 7000 });
    expect(run.effects()).toBe(0);
    await CASES.success(run);
  },
  async 'reply lost after the effect'(run) {
    expect(await run.send()).toMatchObject({ kind: 'unknown' });
    expect(run.effects()).toBe(1);
    if (run.recovery.resendWithinMs) expect(await run.send()).toMatchObject({ kind: 'succeeded' });
    if (run.recovery.lookUpSettlesInMs !== undefined) expect(await run.lookUp()).toMatchObject({ kind: 'found' });
    expect(run.effects()).toBe(1);
  },
  async 'garbage reply'(run) {
    const answer = await run.send();
    expect(['succeeded', 'unknown']).toContain(answer.kind);
    expect(JSON.stringify(answer)).not.toMatch(/\\u0000|\\ud[89a-f]/);
    expect(run.effects()).toBe(1);
  },
  async 'oversized reply'(run) {
    const answer = await run.send();
    expect(['succeeded', 'unknown']).toContain(answer.kind);
    expect(JSON.stringify(answer).length).toBeLessThan(100_000);
    expect(run.effects()).toBe(1);
  },
  async 'closed fence'(run) {
    run.closeFence();
    expect(await run.send()).toMatchObject({ kind: 'not_sent' });
    expect(run.effects()).toBe(0);
  },
  async 'echoed credential'(run) {
    const answer = JSON.stringify(await run.send());
    expect(answer).toContain('[redacted]');
    for (const spelling of [SECRET, encodeURIComponent(SECRET), btoa(SECRET)]) expect(answer).not.toContain(spelling);
  },
};

function httpSubject(settingsFor) {
  return {
    async start(fault) {
      const effects = [];
      const provider = await startReceiver(({ method, url, headers }, response) => {
        if (method === 'GET') return response.end(JSON.stringify(effects.filter(({ id }) => url.endsWith(id))));
        const now = provider.requests.length === 1 ? fault : 'success';
        if (now === 'refusal') return response.writeHead(422).end('{"message":"No such project"}');
        if (now === 'throttling') return response.writeHead(429, { 'retry-after': '7' }).end();
        const key = headers['idempotency-key'];
        if (!key || !effects.some((effect) => effect.key === key)) {
          effects.push({ key, id: headers['x-intentgate-iec-id'] });
        }
        if (now === 'reply lost after the effect') return response.destroy();
        if (now === 'garbage reply') return response.end(Buffer.from([0x7b, 0, 0xff, 0xed, 0xa0, 0x80]));
        if (now === 'oversized reply') return response.end(JSON.stringify({ filler: 'x'.repeat(3_000_000) }));
        const seen = headers.authorization.slice('Bearer '.length);
        const echo = { [seen]: [encodeURIComponent(seen), btoa(seen)] };
        response.end(JSON.stringify(now === 'echoed credential' ? echo : { id: 1 }));
      });
      return { settings: settingsFor(provider.url), effects: () => effects.length, close: provider.close };
    },
  };
}

const NO_PROVIDER = 'there is no provider to reply';

/** Every connector needs an entry: one subject for each way in which it recovers. */
const SUBJECTS = {
  http: {
    'with an idempotency key': httpSubject((url) => ({ url, idempotencyHeader: 'Idempotency-Key' })),
    'with a look-up': httpSubject((url) => ({ url, lookUp: { url: `${url}/?reference={iecId}` } })),
    'with no recovery': httpSubject((url) => ({ url })),
  },
  sandbox: {
    'on its own store': {
      cannotOccur: {
        refusal: NO_PROVIDER,
        throttling: NO_PROVIDER,
        'garbage reply': NO_PROVIDER,
        'oversized reply': NO_PROVIDER,
        'closed fence': 'nothing leaves Intentgate, and a late save repeats the same record',
      },
      async start(fault) {
        const records = new Map();
        const save = async (record) => {
          if (records.has(record.iecId)) return records.get(record.iecId);
          records.set(record.iecId, record);
          if (fault === 'reply lost after the effect') throw new Error('Connection lost');
          if (fault === 'echoed credential') throw new Error(`Failed near ${SECRET}`);
          return record;
        };
        return { settings: {}, sandbox: { save }, effects: () => records.size };
      },
    },
  },
};

function conforms(connector, { start, cannotOccur = {}, capability = ticket, parameters = { title: 'Mend it' } }) {
  it.each(Object.keys(CASES).filter((name) => !cannotOccur[name]))('%s', async (name) => {
    const provider = await start(name);
    const egress = createEgress({ allowTargets: ['127.0.0.1/32'] });
    try {
      const checked = connector.checkSettings(provider.settings, capability);
      expect(checked).toMatchObject({ ok: true });
      let open = true;
      const call = () => ({
        iecId: IEC_ID,
        organizationId: 'acme',
        capability,
        parameters,
        settings: checked.value,
        credential: { apiKey: SECRET },
        egress: egress.fenced(() => open),
        sandbox: provider.sandbox,
      });
      await CASES[name]({
        send: () => connector.send(call()),
        lookUp: () => connector.lookUp(call()),
        recovery: connector.recovery(checked.value),
        effects: provider.effects,
        closeFence: () => (open = false),
      });
    } finally {
      await egress.close();
      await provider.close?.();
    }
  });
}

describe.each([...CONNECTORS])('the %s connector', (name, connector) => {
  const subjects = Object.entries(SUBJECTS[name] ?? {});
  it('has a conformance subject', () => expect(subjects).not.toHaveLength(0));
  for (const [variant, subject] of subjects) describe(variant, () => conforms(connector, subject));
});
