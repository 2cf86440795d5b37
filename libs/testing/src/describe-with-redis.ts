import { redisAvailable } from './redis-server.ts';

/** For Jest only. */
export function describeWithRedis(name: string, suite: () => void): void {
  if (redisAvailable) {
    describe(name, suite);
  } else if (process.env.INTENTGATE_TEST_REQUIRE_REDIS === '1') {
    it(name, () => {
      throw new Error('INTENTGATE_TEST_REQUIRE_REDIS is set, but redis-server is not on PATH');
    });
  } else {
    process.stderr.write(`Skipping "${name}": redis-server is not on PATH.\n`);
    describe.skip(name, suite);
  }
}
