import type { CapabilityDefinition } from '../capability.js';
import * as documentSigning from './document-signing/index.js';
import * as messaging from './messaging.js';
import * as payments from './payments.js';
import * as projectManagement from './project-management.js';

export * from './document-signing/status.js';
export { documentSigning, messaging, payments, projectManagement };

export const BUILT_IN_CAPABILITIES: CapabilityDefinition[] = [
  ...Object.values(documentSigning),
  ...Object.values(projectManagement),
  ...Object.values(messaging),
  ...Object.values(payments),
];

/** By identity, since an organization's own capability may have the same id and version. */
export function isBuiltIn(definition: CapabilityDefinition): boolean {
  return BUILT_IN_CAPABILITIES.includes(definition);
}
