import type { CapabilityDefinition } from '../capability.js';
import { createContract } from './document-signing.js';
import { sendMessage } from './messaging.js';
import { createTicket } from './project-management.js';

export const BUILT_IN_CAPABILITIES: CapabilityDefinition[] = [createContract, createTicket, sendMessage];
