import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { freePort } from './free-port.ts';

export interface ReceivedRequest {
  method: string;
  url: string;
  headers: IncomingHttpHeaders;
  body: string;
  /** Undefined where the body is not JSON. */
  json: unknown;
}

export interface Receiver {
  url: string;
  requests: ReceivedRequest[];
  close(): Promise<void>;
}

type Handler = (request: ReceivedRequest, response: ServerResponse) => unknown;

const answerOk: Handler = (_request, response) =>
  response.writeHead(200, { 'content-type': 'application/json' }).end('{"ok":true}');

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A loopback server that records every request. A handler that never answers leaves its caller hanging. */
export async function startReceiver(handler = answerOk): Promise<Receiver> {
  const requests: ReceivedRequest[] = [];
  const server = createServer({ keepAliveTimeout: 120_000 }, async (incoming, response) => {
    const body = await buffer(incoming).then(String, () => undefined);
    if (body === undefined) return;
    const { method = '', url = '', headers } = incoming;
    const request = { method, url, headers: { ...headers }, body, json: parseJson(body) };
    requests.push(request);
    await handler(request, response);
  });
  const port = await freePort();
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${port}`,
    requests,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
