import { startReceiver } from '#testing';
import type { Instance } from './instance.ts';

export const REFUND = 'finance.create.refund';
export const TICKET = 'project-management.create.ticket';
export const CONTRACT = 'document-signing.create.contract';

export const refundCapability = {
  id: REFUND,
  version: '1.0.0',
  description: 'Refund an order',
  parameters: {
    type: 'object',
    required: ['orderId', 'amount'],
    properties: {
      orderId: { type: 'string' },
      amount: { type: 'number' },
      currency: { type: 'string', default: 'USD' },
    },
  },
  riskMetadata: { reversibility: 0.1, visibility: 'external' },
};

/** Refunds above 500 wait for a person, and those above 10,000 are denied. */
export function refundConfiguration(url: string, binding: object = {}) {
  return {
    agents: [
      { name: 'bot', scopes: ['*'] },
      { name: 'other', scopes: ['*'] },
      { name: 'narrow', scopes: ['project-management.*'] },
    ],
    capabilities: [refundCapability],
    bindings: [REFUND, TICKET, CONTRACT].map((capability) => ({
      capability,
      connector: 'http',
      settings: { url },
      ...binding,
    })),
    rules: [
      { id: 'huge', capability: REFUND, when: 'parameters.amount > 10000', effect: 'deny', reason: 'Too much' },
      { id: 'large', capability: REFUND, when: 'parameters.amount > 500', effect: 'require_approval', reason: 'Ask' },
    ],
  };
}

export const small = { orderId: 'A-1', amount: 5 };
export const large = { orderId: 'A-1', amount: 900 };
export const huge = { orderId: 'A-1', amount: 20_000 };

interface Options {
  handler?: Parameters<typeof startReceiver>[0];
  binding?: object;
  sections?: object;
}

/** Gives a function that sets up an organization with a provider of its own, which lives until the test ends. */
export function refundOrganizations(instance: () => Instance) {
  const providers: { close(): Promise<void> }[] = [];
  afterEach(() => Promise.all(providers.splice(0).map((provider) => provider.close())));

  return async ({ handler, binding, sections }: Options = {}) => {
    const provider = await startReceiver(handler);
    providers.push(provider);
    const config = { ...refundConfiguration(provider.url, binding), ...sections };
    const org = await instance().organization(config);
    return {
      org,
      config,
      provider,
      bot: await org.agent('bot'),
      sent: () => provider.requests.map(({ json }) => json),
      inbox: async () => (await org.manage('GET', '/approvals')).body.approvals,
      recorded: async () => (await org.manage('GET', '/intents?limit=200')).body.intents,
      trace: async (iecId: string) => (await org.manage('GET', `/intents/${iecId}`)).body.executionTrace,
      decide: (iecId: string, decision: string, rest: object = {}, base?: string) =>
        org.manage('POST', `/approvals/${iecId}/decision`, { decision, ...rest }, { base }),
    };
  };
}

export const fieldsOf = ({ body }: { body: { issues?: { field: string }[] } }) =>
  body.issues?.map(({ field }) => field).sort();

export const atOnce = <T>(count: number, run: (index: number) => Promise<T>) =>
  Promise.all(Array.from({ length: count }, (_, index) => run(index)));
