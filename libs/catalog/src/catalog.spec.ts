import {
  compareVersions,
  defaultDedupeWindowSeconds,
  documentSigning,
  fingerprintOf,
  isCapabilityPattern,
  matchesCapability,
  messaging,
  projectManagement,
  splitCapabilityId,
} from './index.js';

it('keeps the stored format of fingerprints', () => {
  const intent = {
    organizationId: 'org',
    agent: 'bot',
    capability: 'a.b.c',
    version: '1.0.0',
    comparable: { b: 1.5, a: 'é' },
  };
  expect(fingerprintOf(intent)).toBe('f1:0a9ff1ab83bfef70a08589f70ea96423521abfacde549199515f33fc65c91672');
});

it('deduplicates for longer what is harder to undo', () => {
  const capabilities = [documentSigning.createContractV1, projectManagement.createTicket, messaging.sendMessage];
  expect(capabilities.map(defaultDedupeWindowSeconds)).toEqual([86_400, 60, 86_400]);
  expect(defaultDedupeWindowSeconds({ ...capabilities[0], readOnly: true })).toBe(0);
});

it('matches capabilities by whole parts', () => {
  const matching = ['*', 'finance.*', '*.create.*', 'finance.create.*', 'finance.create.refund'];
  const others = ['fin.*', '*.refund.*', 'finance.create.ref'];
  const malformed = ['', 'finance', 'fin*', '*.create', 'finance.create.refund.*', 'Finance.*'];
  const all = [...matching, ...others, ...malformed];
  expect(all.filter(isCapabilityPattern)).toEqual([...matching, ...others]);
  expect(all.filter((pattern) => matchesCapability(pattern, 'finance.create.refund'))).toEqual(matching);
  expect(splitCapabilityId('a.b.c')).toEqual({ domain: 'a', action: 'b', entity: 'c' });
});

it('orders versions', () => {
  const ordered = ['1.0.0-rc.2', '1.0.0-rc.10', '1.0.0', '1.2.0', '1.10.0', '2.0.0'];
  expect(ordered.toReversed().sort(compareVersions)).toEqual(ordered);
  expect(compareVersions('1.0.0', '1.0.0')).toBe(0);
});
