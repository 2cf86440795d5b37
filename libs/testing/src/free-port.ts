import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';

// Below every system's ephemeral range, with room for Redis Cluster's bus at port + 10,000.
const firstPort = 10_000;
const lastPort = 19_999;

/**
 * A loopback port that is this process's until it exits. The UDP port of the same number stays bound as the
 * reservation, so other test processes pass it over even while its server is stopped.
 */
export async function freePort(): Promise<number> {
  for (let attempt = 0; attempt < 200; attempt++) {
    const port = randomInt(firstPort, lastPort + 1);
    const reservation = createSocket('udp4').unref();
    try {
      await once(reservation.bind(port, '127.0.0.1'), 'listening');
      const probe = createServer().listen(port, '127.0.0.1');
      await once(probe, 'listening');
      await once(probe.close(), 'close');
      return port;
    } catch {
      reservation.close();
    }
  }
  throw new Error(`No free port between ${firstPort} and ${lastPort}`);
}
