import { secretsOf } from './secrets.js';
import { answerFor } from './status-mapping.js';

it.each([
  [400, true],
  [422, true],
  [401, undefined],
  // The first attempt may be what emptied the balance.
  [402, undefined],
])('says whether a %i speaks for earlier attempts under the key', (status, onItsMerits) => {
  const reply = { kind: 'reply', status, headers: {}, body: Buffer.alloc(0), truncated: false };
  const answer = answerFor(reply, { secrets: secretsOf({}), hasIdempotencyKey: true });
  expect([answer.kind, answer.onItsMerits]).toEqual(['rejected', onItsMerits]);
});
