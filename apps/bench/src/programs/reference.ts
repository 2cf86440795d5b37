// What the floor and DBOS have in common: the route, and the call to the provider.
import Fastify from 'fastify';
import { request } from 'undici';

export interface Intent {
  parameters: { amount: number };
}

export const databaseUrl = String(process.env.DATABASE_URL);
/** Twice the product's default, so that no reference is held back by its pool. */
export const poolSize = 20;
const providerUrl = String(process.env.PROVIDER_URL);

export async function callProvider(reference: string, parameters: unknown) {
  const { statusCode, body } = await request(providerUrl, {
    method: 'POST',
    headers: { 'content-type': 'application/json', 'x-intentgate-iec-id': reference },
    body: JSON.stringify(parameters),
  });
  if (statusCode !== 200) throw new Error(`The provider answered ${statusCode}`);
  return body.json();
}

export async function serve(execute: (intent: Intent) => Promise<{ iecId: string; result: unknown }>) {
  await Fastify()
    .get('/readyz', async () => ({}))
    .post<{ Body: Intent }>('/agent/v1/intents', async ({ body }) => ({
      outcome: 'executed',
      ...(await execute(body)),
    }))
    .listen({ port: Number(process.env.PORT), host: '127.0.0.1' });
}
