import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { startReceiver } from '#testing';
import { answerWith } from '../../atlas/test-support/misbehaviour.js';

const PAYLOAD = z.strictObject({
  title: z.string().min(1),
  recipients: z
    .array(
      z.strictObject({
        email: z.email(),
        name: z.string().min(1),
        role: z.enum(['SIGNER', 'APPROVER', 'VIEWER', 'CC', 'ASSISTANT']),
      }),
    )
    .min(1),
});
const PRICE_MICROS = 100_000;
const error = (status, code, more = {}) => [status, { error: code.toLowerCase().replaceAll('_', ' '), code, ...more }];

/**
 * Verafirma on loopback. `fault` is a case of the conformance suite, shown once. Change an entry of `envelopes` to
 * play the signer, and `account` to empty the balance or to take the signing engine down.
 */
export async function startVerafirma({ apiKey, fault = undefined }) {
  const envelopes = new Map();
  const replies = new Map();
  const account = { balanceMicros: 100 * PRICE_MICROS, engineDown: false };

  function create(key, { pdf, payload }) {
    if (!key) return error(400, 'VALIDATION_ERROR', { details: 'Idempotency-Key' });
    if (replies.has(key)) return replies.get(key);
    if (!pdf?.startsWith('%PDF')) return error(400, 'MISSING_PDF');
    if (!payload) return error(400, 'MISSING_PAYLOAD');
    const { data, error: mistake } = PAYLOAD.safeParse(payload);
    if (mistake) return error(400, 'VALIDATION_ERROR', { details: mistake.issues[0].path.join('.') });
    if (data.recipients.length > 10) return error(400, 'OUT_OF_SCOPE_V1');
    if (account.engineDown) return error(503, 'DOCUMENSO_UNAVAILABLE');
    if (account.balanceMicros < PRICE_MICROS) {
      const funds = { priceUsd: '0.10', balanceUsd: (account.balanceMicros / 1e6).toFixed(2) };
      return error(402, 'INSUFFICIENT_BALANCE', { ...funds, topUpUrl: `${server.url}/top-up`, retryable: false });
    }
    account.balanceMicros -= PRICE_MICROS;
    const envelopeId = randomUUID();
    const envelope = {
      envelopeId,
      documensoEnvelopeId: `envelope_${envelopes.size}`,
      status: 'SENT',
      title: data.title,
      createdAt: '2026-05-07T10:00:00.000Z',
      recipients: data.recipients.map(({ email, role }, index) => ({
        email,
        role,
        signingUrl: `${server.url}/sign/${envelopeId}/${index}`,
        signingStatus: 'NOT_SIGNED',
      })),
    };
    envelopes.set(envelopeId, envelope);
    replies.set(key, [201, structuredClone(envelope)]);
    return replies.get(key);
  }

  function route({ method, url, headers }, parts) {
    if (headers.authorization !== `Bearer ${apiKey}`) return error(401, 'UNAUTHORIZED');
    if (method === 'POST' && url === '/v1/envelopes') return create(headers['idempotency-key'], parts);
    const envelope = method === 'GET' && envelopes.get(/^\/v1\/envelopes\/([^/]+)\/status$/.exec(url)?.[1]);
    return envelope ? [200, envelope] : error(404, 'NOT_FOUND');
  }

  async function partsOf({ body, headers }) {
    const form = await new Response(body, { headers }).formData();
    return { pdf: await form.get('pdf')?.text(), payload: JSON.parse(form.get('payload')) };
  }

  const server = await startReceiver(async (request, response) => {
    const parts = await partsOf(request).catch(() => ({}));
    const now = fault;
    fault = undefined;
    answerWith(now, { request, response, throttling: { 'retry-after': '7' }, carryOut: () => route(request, parts) });
  });
  return { ...server, envelopes, account, effects: () => envelopes.size };
}
