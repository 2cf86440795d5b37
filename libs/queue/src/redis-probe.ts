import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { CONNECT_TIMEOUT_MS } from './connection.js';
import { createClient, evictionPolicyOf } from './redis-connection.js';
import type { RedisTarget } from './redis-url.js';

/** Fails unless Redis takes a write. Gives the policy by which it would evict jobs, if it has one. */
export async function probeRedis(target: RedisTarget, prefix: string): Promise<{ evictionPolicy?: string }> {
  const client = createClient(target);
  // The event names the cause; the promise says only that the connection closed.
  const failed = new Promise<never>((_, reject) => client.on('error', reject));
  const silent = sleep(2 * CONNECT_TIMEOUT_MS, undefined, { ref: false }).then(() => {
    throw new Error('Redis does not answer');
  });
  const probe = async () => {
    await client.connect();
    await client.set(`{${prefix}}:probe:${randomUUID()}`, '', 'EX', 1);
    return { evictionPolicy: await evictionPolicyOf(client) };
  };
  return Promise.race([failed, silent, probe()]).finally(() => client.disconnect());
}
