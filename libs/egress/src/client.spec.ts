import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { freePort, startReceiver } from '#testing';
import { createAddressGuard, createEgress } from './index.js';
import { guardedLookup, TargetRefusedError } from './target.js';

let egress;
let servers;

beforeEach(() => {
  egress = createEgress({ allowTargets: ['127.0.0.1/32'] });
  servers = [];
});
afterEach(async () => {
  await egress.close();
  await Promise.all(servers.map((server) => server.close()));
});

const post = (url, rest = {}, client = egress) =>
  client.request({ url, method: 'POST', body: 'x', timeoutMs: 30_000, ...rest });

async function receiver(handler) {
  servers.push(await startReceiver(handler));
  return servers.at(-1);
}

/** `received` resolves, once the first connection has closed, to the number of bytes that it carried. */
async function byteCounter() {
  const server = createServer().listen(0, '127.0.0.1');
  servers.push(server);
  await once(server, 'listening');
  const received = new Promise((resolve) =>
    server.once('connection', (socket) => {
      socket.on('close', () => resolve(socket.bytesRead)).on('error', () => socket.destroy());
      socket.resume();
    }),
  );
  return { url: `http://127.0.0.1:${server.address().port}`, received };
}

it('returns the reply, by name or by address, and reuses the connection', async () => {
  const ports = [];
  const { url } = await receiver(({ body }, response) => {
    ports.push(response.socket.remotePort);
    response.writeEarlyHints({ link: '</a>; rel=preload' });
    response.writeHead(201, { 'X-A': ['1', '2'] }).end(body);
  });
  for (let turn = 0; turn < 10; turn++) {
    const outcome = await post(turn === 0 ? url.replace('127.0.0.1', 'localhost') : url);
    expect(outcome).toMatchObject({ kind: 'reply', status: 201, headers: { 'x-a': '1, 2' }, truncated: false });
    expect(String(outcome.body)).toBe('x');
  }
  expect(new Set(ports).size).toBeLessThan(10);
});

it('refuses loopback unless it is allowed', async () => {
  const { url, requests } = await receiver();
  const strict = createEgress({ allowTargets: [] });
  const refusal = { kind: 'refused', message: expect.stringContaining('INTENTGATE_ALLOW_TARGETS') };
  expect(await post(url, {}, strict)).toEqual(refusal);
  expect(strict.checkTarget(url)).toEqual(refusal.message);
  expect(egress.checkTarget(url)).toBeUndefined();
  expect(requests).toEqual([]);
  await strict.close();
});

it('judges the address that a name resolves to', async () => {
  const { url, requests } = await receiver();
  const lookup = guardedLookup(createAddressGuard([]));
  const socket = connect({ host: 'localhost', port: Number(new URL(url).port), family: 4, lookup });
  const [error] = await once(socket, 'error');
  expect(error).toBeInstanceOf(TargetRefusedError);
  expect(requests).toEqual([]);
});

it.each([{ headers: { a: 'hush\r\nb: 1' } }, { method: 'A B' }, { timeoutMs: NaN }])('refuses %j', async (rest) => {
  const { url, requests } = await receiver();
  expect(await post(url, rest)).toEqual({ kind: 'refused', message: expect.not.stringContaining('hush') });
  expect(requests).toEqual([]);
});

it('reports a refused connection and a failed handshake as not sent, without the query', async () => {
  const notSent = { kind: 'not_sent', message: expect.not.stringContaining('hush') };
  expect(await post(`http://127.0.0.1:${await freePort()}/?key=hush`)).toEqual(notSent);
  expect(await post(`${(await receiver()).url.replace('http', 'https')}/?key=hush`)).toEqual(notSent);
});

it('writes nothing when a fence closes while it connects', async () => {
  const { url, received } = await byteCounter();
  let open = true;
  const outcome = post(
    url,
    {},
    egress.fenced(() => open).fenced(() => true),
  );
  open = false;
  expect(await outcome).toMatchObject({ kind: 'not_sent' });
  expect(await received).toBe(0);
});

it('writes nothing on a connection that opens after the deadline', async () => {
  const { url, received } = await byteCounter();
  await setImmediate();
  const outcome = post(url, { timeoutMs: 1 });
  // Stalls the process, so that the deadline is noticed before the connection is.
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
  expect(await outcome).toMatchObject({ kind: 'not_sent' });
  expect(await received).toBe(0);
});

it.each(['GET', 'POST'])('never replays a %s whose connection drops', async (method) => {
  const { url, requests } = await receiver((request, response) =>
    request.url === '/drop' ? response.destroy() : response.end(),
  );
  await post(url);
  await setImmediate();
  expect(await post(`${url}/drop`, { method, body: undefined })).toMatchObject({ kind: 'lost' });
  await post(url);
  expect(requests.map((request) => request.url)).toEqual(['/', '/drop', '/']);
});

it('ends a dripping reply at the deadline', async () => {
  const { url } = await receiver((_request, response) => {
    const drip = setInterval(() => response.write('.'), 10);
    response.on('close', () => clearInterval(drip)).flushHeaders();
  });
  expect(await post(url, { timeoutMs: 3000 })).toMatchObject({ kind: 'lost', status: 200 });
});

it('cuts a long reply, but not one that just fits', async () => {
  const { url } = await receiver((_request, response) => response.end('12345'));
  expect(await post(url, { maxReplyBytes: 4 })).toMatchObject({ body: Buffer.from('1234'), truncated: true });
  expect(await post(url, { maxReplyBytes: 5 })).toMatchObject({ body: Buffer.from('12345'), truncated: false });
});

it('follows no redirect', async () => {
  const { url, requests } = await receiver((_request, response) => response.writeHead(307, { location: '/b' }).end());
  expect(await post(url)).toMatchObject({ kind: 'reply', status: 307 });
  expect(requests).toHaveLength(1);
});

it('sends nothing once closed', async () => {
  const { url } = await receiver();
  await egress.close();
  expect(await post(url)).toMatchObject({ kind: 'not_sent' });
});
