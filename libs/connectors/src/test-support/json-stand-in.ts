import { startReceiver } from '#testing';
import { SECRET } from './test-call.js';

const AFTER_THE_EFFECT = {
  'reply lost after the effect': (response) => response.destroy(),
  'garbage reply': (response) => response.end(Buffer.from([0x3c, 0x00, 0xff, 0xed, 0xa0, 0x80])),
  'oversized reply': (response) => response.end(JSON.stringify({ padding: 'x'.repeat(2_000_000) })),
};

/**
 * A JSON provider that misbehaves once, on a request that `hasEffect`, as a conformance case asks.
 * `answer(request)`, `refusal(message)` and `throttling` give `[status, body, headers]`. Set `next` to such a reply, or
 * to a case's name, for another fault.
 */
export async function startJsonStandIn({ answer, hasEffect, refusal, throttling }, fault) {
  const standIn = { next: fault };
  const instead = {
    refusal: refusal('No such project'),
    'echoed credential': refusal(`Bad key ${SECRET}`),
    throttling,
  };
  const receiver = await startReceiver((received, response) => {
    const { pathname, searchParams } = new URL(received.url, 'http://127.0.0.1');
    const request = { ...received, path: pathname, query: Object.fromEntries(searchParams) };
    const due = hasEffect(request) ? standIn.next : undefined;
    if (due) standIn.next = undefined;
    const [status, body, headers] = Array.isArray(due) ? due : (instead[due] ?? answer(request));
    if (AFTER_THE_EFFECT[due]) return AFTER_THE_EFFECT[due](response);
    response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));
  });
  return Object.assign(standIn, receiver);
}
