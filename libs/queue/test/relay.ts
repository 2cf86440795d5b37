import { connect, createServer } from 'node:net';

/** A relay that can stop passing bytes while its sockets stay open. */
export async function startRelay(url) {
  const target = new URL(url);
  const clients = new Set();
  const relay = { frozen: false, clients, url: '', stop: () => void server.close() };
  const server = createServer((client) => {
    const upstream = connect(Number(target.port), target.hostname);
    clients.add(client.on('close', () => clients.delete(client)));
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      from.on('data', (bytes) => relay.frozen || to.write(bytes));
      from.on('error', () => undefined).on('close', () => to.destroy());
    }
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  relay.url = Object.assign(new URL(url), { port: server.address().port }).href;
  return relay;
}
