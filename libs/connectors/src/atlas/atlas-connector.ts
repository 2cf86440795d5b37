import { defineSigningProvider } from '../signing/index.js';
import { readCallback } from './callback.js';
import { CREATING } from './creating.js';
import { DRAFTS } from './drafts.js';
import { FOLLOWING } from './following.js';
import { MEMORY } from './memory.js';
import { classify } from './replies.js';
import type { AtlasSettings } from './terms.js';

export const atlasConnector = defineSigningProvider<AtlasSettings>({
  name: 'atlas',
  description: 'Sends contracts for signature through Atlas, which finds their fields and remembers past agreements.',
  baseUrl: 'https://atlaswork.ai',
  settings: {
    resendWithinMs: {
      type: 'integer',
      minimum: 0,
      maximum: 86_400_000,
      default: 0,
      description: 'How long Atlas is trusted to remember an idempotency key; 0 never resends',
    },
  },
  classify,
  readCallback,
  operations: [...CREATING, ...DRAFTS, ...FOLLOWING, ...MEMORY],
});
