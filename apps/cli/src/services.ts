import type { ServiceDefinition } from '#runtime';

const modules = {
  gateway: () => import('#gateway'),
  'policy-engine': () => import('#policy-engine'),
  approval: () => import('#approval'),
  executor: () => import('#executor'),
  'webhook-dispatcher': () => import('#webhook-dispatcher'),
};

export type ServiceName = keyof typeof modules;

export const serviceNames = Object.keys(modules) as ServiceName[];

export function loadServices(names: ServiceName[]): Promise<ServiceDefinition[]> {
  return Promise.all(names.map(async (name) => (await modules[name]()).service));
}
