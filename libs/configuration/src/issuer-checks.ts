import { didYouMean, type Findings } from './findings.js';
import type { Sections } from './shape.js';

export function checkIssuers({ issuers, agents }: Sections, findings: Findings): void {
  if (agents.includes(undefined)) return;
  const names = new Set(agents.flatMap((agent) => agent?.name ?? []));
  issuers.forEach((issuer, index) =>
    issuer?.agents.forEach(({ agent }, position) => {
      if (names.has(agent)) return;
      const message = `"${agent}" is not among the agents${didYouMean(agent, [...names])}`;
      findings.mistake(['issuers', index, 'agents', position, 'agent'], message);
    }),
  );
}
