import { startPostgres } from '../libs/testing/src/postgres-server.ts';

export default async function setUp() {
  globalThis.sharedPostgres = await startPostgres();
  process.env.INTENTGATE_TEST_POSTGRES_URL = globalThis.sharedPostgres.url;
}
