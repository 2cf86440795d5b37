import type { Socket } from 'node:net';

/**
 * Splits a connection into HTTP messages that state their length. The load generator and the provider share the
 * cores with what they measure, so they speak this much HTTP and no more.
 */
export function onMessages(socket: Socket, handle: (head: string, body: Buffer) => void): void {
  let pending: Buffer = Buffer.alloc(0);
  socket.setNoDelay(true).on('data', (chunk: Buffer) => {
    pending = pending.length === 0 ? chunk : Buffer.concat([pending, chunk]);
    for (let headEnd; (headEnd = pending.indexOf('\r\n\r\n')) >= 0;) {
      const head = pending.toString('latin1', 0, headEnd);
      if (/^transfer-encoding:/im.test(head)) return void socket.destroy(new Error('A chunked message is not read'));
      const end = headEnd + 4 + Number(/^content-length: *(\d+)/im.exec(head)?.[1] ?? 0);
      if (pending.length < end) return;
      const body = pending.subarray(headEnd + 4, end);
      pending = pending.subarray(end);
      handle(head, body);
    }
  });
}

export const message = (firstLines: string, body = '') =>
  `${firstLines}\r\ncontent-type: application/json\r\ncontent-length: ${Buffer.byteLength(body)}\r\n\r\n${body}`;

export const request = (method: string, path: string, token: string, body?: string) =>
  message(`${method} ${path} HTTP/1.1\r\nhost: 127.0.0.1\r\nauthorization: Bearer ${token}`, body);

/** One call outside the measurement; anything but a success throws. */
export async function call(method: string, url: string, token = '', body?: unknown) {
  const response = await fetch(url, {
    method,
    // No connection is kept: its server may be paused for longer than it would keep it.
    headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json', connection: 'close' },
    body: body === undefined ? undefined : JSON.stringify(body),
    signal: AbortSignal.timeout(90_000),
  });
  const text = await response.text();
  if (!response.ok) throw new Error(`${method} ${url} answered ${response.status}: ${text}`);
  return JSON.parse(text);
}
