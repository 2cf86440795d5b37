import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { eventually } from './eventually.ts';
import { freePort } from './free-port.ts';
import { startProcess } from './process.ts';
import { startRedis } from './redis-server.ts';

const HOST = '127.0.0.1';
const PASSWORD = 'test-password';
const SLOTS = 16_384;

async function call(port: number, command: string, ...args: (string | number)[]): Promise<unknown> {
  const client = new Redis({ host: HOST, port, password: PASSWORD, retryStrategy: () => null });
  // A lost connection also rejects the command.
  client.on('error', () => undefined);
  try {
    return await client.call(command, ...args);
  } finally {
    client.disconnect();
  }
}

function untilReply(expected: RegExp, port: number, command: string, ...args: string[]): Promise<void> {
  return eventually(async () => {
    const reply = JSON.stringify(await call(port, command, ...args));
    if (!expected.test(reply)) throw new Error(`${command} still answers ${reply}`);
  });
}

/** Three masters that share the slots, behind a password. */
export async function startRedisCluster(): Promise<{ url: string; stop(): Promise<void> }> {
  const nodes = [];
  for (let index = 0; index < 3; index++) {
    const busPort = await freePort();
    const cluster = ['--cluster-enabled', 'yes', '--cluster-port', String(busPort), '--cluster-announce-ip', HOST];
    const node = await startRedis({ args: [...cluster, '--requirepass', PASSWORD] });
    const [first, next] = [index, index + 1].map((share) => Math.floor((share * SLOTS) / 3));
    await call(node.port, 'CLUSTER', 'ADDSLOTSRANGE', first, next - 1);
    for (const known of nodes) await call(known.port, 'CLUSTER', 'MEET', HOST, node.port, busPort);
    nodes.push(node);
  }
  await Promise.all(nodes.map(({ port }) => untilReply(/cluster_state:ok/, port, 'CLUSTER', 'INFO')));
  return {
    url: `redis+cluster://:${PASSWORD}@${nodes.map(({ port }) => `${HOST}:${port}`).join(',')}`,
    stop: async () => void (await Promise.all(nodes.map((node) => node.stop()))),
  };
}

/** A master, its replica and one sentinel, behind passwords. `failOver` kills the master and awaits its successor. */
export async function startRedisSentinel(): Promise<{ url: string; failOver(): Promise<void>; stop(): Promise<void> }> {
  const args = ['--requirepass', PASSWORD, '--masterauth', PASSWORD, '--repl-diskless-sync-delay', '0'];
  const master = await startRedis({ args });
  const replica = await startRedis({ args: [...args, '--replicaof', HOST, String(master.port)] });
  await untilReply(/master_link_status:up/, replica.port, 'INFO', 'replication');

  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), 'intentgate-test-sentinel-'));
  const settings = [
    `port ${port}`,
    `bind ${HOST}`,
    `requirepass ${PASSWORD}`,
    `sentinel monitor main ${HOST} ${master.port} 1`,
    `sentinel auth-pass main ${PASSWORD}`,
    'sentinel down-after-milliseconds main 2000',
    'sentinel failover-timeout main 5000',
  ];
  writeFileSync(join(folder, 'sentinel.conf'), settings.join('\n'));
  const sentinel = startProcess('redis-server', [join(folder, 'sentinel.conf'), '--sentinel'], { cwd: folder });
  await untilReply(/master-link-status"[,:]"ok/, port, 'SENTINEL', 'REPLICAS', 'main');

  return {
    url: `redis+sentinel://:${PASSWORD}@${HOST}:${port}/main?sentinelPassword=${PASSWORD}`,
    async failOver() {
      await master.stop();
      await untilReply(new RegExp(`"${replica.port}"`), port, 'SENTINEL', 'GET-MASTER-ADDR-BY-NAME', 'main');
    },
    async stop() {
      await Promise.all([sentinel.stop('SIGKILL'), master.stop(), replica.stop()]);
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
