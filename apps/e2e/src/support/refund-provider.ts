import type { ServerResponse } from 'node:http';
import { eventually, startReceiver } from '#testing';
import type { Instance } from './instance.ts';

export const REFUND = 'finance.create.refund';

export interface ProviderCall {
  /** Counts all sends to this provider, from 1. */
  number: number;
  parameters: Record<string, unknown>;
  /** Takes effect, once for this call, unless the idempotency key is known. */
  act(): void;
  reply(status: number, headers?: Record<string, string>, body?: object): void;
  succeed(): void;
  drop(): void;
}

export interface Scenario {
  onSend?: (call: ProviderCall) => unknown;
  /** With this, the binding has a look-up. */
  settleSeconds?: number;
  settings?: object;
  binding?: object;
  config?: object;
}

export const KEYED = { idempotencyHeader: 'Idempotency-Key' };
export const REVIEW = { id: 'review', axis: 'semantic', when: 'true', effect: 'require_approval', reason: 'Look' };

/** Holds a provider's answers back until the test opens it. */
export function gate() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

const json = (response: ServerResponse, status: number, body: object, headers = {}) =>
  void response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));

const closers: (() => Promise<void>)[] = [];
export const closeProviders = () => Promise.all(closers.splice(0).map((close) => close()));

/** A provider that keeps its own books: `effects` holds one iecId for each time that money moved. */
export async function startRefundProvider(onSend: Scenario['onSend'] = (call) => call.succeed()) {
  const effects: string[] = [];
  const sends: { iecId: string; key: unknown; atMs: number }[] = [];
  const lookUps: string[] = [];
  const receiver = await startReceiver(({ method, url, headers, json: parameters }, response) => {
    const iecId = String(headers['x-intentgate-iec-id']);
    if (method === 'GET') {
      const found = effects.includes(url.split('/').at(-1) ?? '');
      lookUps.push(found ? 'found' : 'absent');
      return json(response, found ? 200 : 404, found ? { refund: iecId } : {});
    }
    const key = headers['idempotency-key'];
    let acted = false;
    const act = () => {
      if (!acted && !(key && effects.includes(String(key)))) effects.push(iecId);
      acted = true;
    };
    return onSend({
      number: sends.push({ iecId, key, atMs: Date.now() }),
      parameters: parameters as Record<string, unknown>,
      act,
      reply: (status, extra, body = {}) => json(response, status, body, extra),
      succeed() {
        act();
        json(response, 200, { refund: iecId });
      },
      drop: () => void response.destroy(),
    });
  });
  closers.push(() => receiver.close());
  const received = (count: number) => eventually(() => expect(sends.length).toBeGreaterThanOrEqual(count));
  return { url: receiver.url, effects, sends, lookUps, received };
}

const capability = (id: string) => ({
  id,
  version: '1.0.0',
  description: 'Moves money',
  parameters: { type: 'object', properties: { order: { type: 'string' }, note: { type: 'string' } } },
  riskMetadata: { reversibility: 0.1, visibility: 'external' },
});

/** An organization whose agents `bot` and `other` can refund at a provider of their own. */
export async function refundScenario(instance: Instance, scenario: Scenario = {}) {
  const provider = await startRefundProvider(scenario.onSend);
  const { settleSeconds } = scenario;
  const lookUp = settleSeconds === undefined ? undefined : { url: `${provider.url}/refunds/{iecId}`, settleSeconds };
  const binding = {
    capability: REFUND,
    connector: 'http',
    settings: { url: `${provider.url}/refunds`, timeoutMs: 100_000, lookUp, ...scenario.settings },
    retry: { baseDelayMs: 20 },
    ...scenario.binding,
  };
  const config = {
    agents: ['bot', 'other'].map((name) => ({ name, scopes: ['*'] })),
    capabilities: [capability(REFUND), capability('finance.create.credit')],
    bindings: [binding],
    ...scenario.config,
  };
  const organization = await instance.organization(config);
  const agent = await organization.agent('bot');
  const detail = async (iecId: string) => (await organization.manage('GET', `/intents/${iecId}`)).body;
  const submit = async (order = 'A', note?: string): Promise<string> => {
    const { status, text, body } = await agent.submit(REFUND, { order, note });
    if (!body.iecId || status === 503) throw new Error(`Submitting answered ${status}: ${text}`);
    return body.iecId;
  };
  const reaches = (iecId: string, state: string) =>
    eventually(
      async () => {
        const { body } = await agent.poll(iecId);
        expect(body).toMatchObject({ state });
        return body;
      },
      { timeoutMs: 60_000 },
    );
  return {
    ...organization,
    provider,
    binding,
    makeAgent: organization.agent,
    agent,
    detail,
    submit,
    reaches,
    submitMany: (count: number, prefix = '') =>
      Promise.all(Array.from({ length: count }, (_, index) => submit(`${prefix}${index}`))),
    reconfigure: (changes: object) => organization.configure({ ...config, ...changes }),
    repoint: (url: string) =>
      organization.configure({ ...config, bindings: [{ ...binding, settings: { ...binding.settings, url } }] }),
    approve: (iecId: string) => organization.manage('POST', `/approvals/${iecId}/decision`, { decision: 'approve' }),
    /** All of them succeed, and the provider's books show each once and nothing else. */
    async succeedOnce(...iecIds: string[]) {
      for (const iecId of iecIds) await reaches(iecId, 'SUCCEEDED');
      expect([...provider.effects].sort()).toEqual([...iecIds].sort());
    },
  };
}
