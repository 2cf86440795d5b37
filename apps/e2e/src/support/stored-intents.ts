import type { Instance } from './instance.ts';

const timePart = (ms: string) =>
  Array.from(
    { length: 10 },
    (_, index) => `substr('0123456789ABCDEFGHJKMNPQRSTVWXYZ', ((${ms} >> ${45 - 5 * index}) & 31)::int + 1, 1)`,
  ).join(' || ');

/** Succeeded refunds of 0.10 USD by `bot`, one a second after `start`; the nth has the order `order-n`. */
export async function storeIntents(instance: Instance, organizationId: string, count: number, start: string) {
  await instance.sql(
    `INSERT INTO intents (id, organization_id, agent, capability, version, parameters, context, sensitive, value, digest,
       approved_digest, dedupe_window_seconds, created_at, closed_at, state, revision, audit_head)
     SELECT ${timePart('ms')} || upper(left(md5($1), 16)), $1, 'bot', 'finance.create.refund', '1.0.0',
       json_build_object('orderId', 'order-' || n), '{}', '[]', '{"amount":"0.10","currency":"USD"}', 'd', 'd', 0,
       to_timestamp(ms / 1000), to_timestamp(ms / 1000), 'SUCCEEDED', 1, 'h'
     FROM generate_series(1, $2::int) n, LATERAL (SELECT $3::bigint + n * 1000::bigint AS ms) stamp`,
    [organizationId, count, Date.parse(start)],
  );
}
