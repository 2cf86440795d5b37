import type { IncomingHttpHeaders } from 'node:http';
import type { Dispatcher } from 'undici';
import type { EgressOutcome, EgressRequest, ReplyHeaders } from './egress.js';
import { TargetRefusedError } from './target.js';

const DEFAULT_MAX_REPLY_BYTES = 1024 * 1024;
const MALFORMED_REQUEST_CODES = new Set([
  'UND_ERR_INVALID_ARG',
  'UND_ERR_NOT_SUPPORTED',
  'UND_ERR_REQ_CONTENT_LENGTH_MISMATCH',
]);

/** One request and its reply. It knows whether writing began, which is what tells `not_sent` from `lost`. */
export class Exchange implements Dispatcher.DispatchHandler {
  /** Set from the moment the request is let onto a socket. */
  private writer: Dispatcher.DispatchController | undefined;
  private head: { status: number; headers: ReplyHeaders } | undefined;
  private readonly chunks: Buffer[] = [];
  private roomBytes: number;
  private readonly endsWith: EgressRequest['endsWith'];
  private settled = false;
  private readonly deadline: NodeJS.Timeout;

  constructor(
    private readonly host: string,
    { timeoutMs, maxReplyBytes = DEFAULT_MAX_REPLY_BYTES, endsWith }: EgressRequest,
    private readonly maySend: () => boolean,
    private readonly resolve: (outcome: EgressOutcome) => void,
  ) {
    this.roomBytes = maxReplyBytes;
    this.endsWith = endsWith;
    this.deadline = setTimeout(() => {
      this.fail(`timed out after ${timeoutMs} ms`);
      this.writer?.abort(new Error('Timed out'));
    }, timeoutMs);
  }

  /** undici calls this on a connected socket and, unless it is aborted here, writes in the same tick. */
  onRequestStart(controller: Dispatcher.DispatchController): void {
    // A second start is undici putting the request on a new socket after the first one closed.
    if (this.writer) this.fail('the connection closed');
    else if (!this.settled && !this.fenceIsOpen()) this.fail('the right to send it had lapsed');

    if (this.settled) controller.abort(new Error('Withheld'));
    else this.writer = controller;
  }

  onResponseStart(_controller: Dispatcher.DispatchController, status: number, headers: IncomingHttpHeaders): void {
    if (status < 200) return;
    const joined = Object.entries(headers).map(
      ([name, value]) => [name, Array.isArray(value) ? value.join(', ') : value] as const,
    );
    this.head = { status, headers: Object.fromEntries(joined) };
  }

  onResponseData(controller: Dispatcher.DispatchController, chunk: Buffer): void {
    if (chunk.length <= this.roomBytes) {
      this.chunks.push(chunk);
      this.roomBytes -= chunk.length;
      if (this.head && this.endsWith?.(chunk, this.head.headers)) {
        this.reply(false);
        controller.abort(new Error('Reply complete'));
      }
      return;
    }
    this.chunks.push(chunk.subarray(0, this.roomBytes));
    this.reply(true);
    controller.abort(new Error('Reply too long'));
  }

  onResponseEnd(): void {
    this.reply(false);
  }

  onResponseError(_controller: Dispatcher.DispatchController, error: NodeJS.ErrnoException): void {
    if (error instanceof TargetRefusedError) return this.settle({ kind: 'refused', message: error.message });
    if (!this.writer && MALFORMED_REQUEST_CODES.has(error.code ?? '')) {
      return this.settle({ kind: 'refused', message: `The request to ${this.host} is malformed: ${error.message}` });
    }
    // Only the code is passed on: a library's own wording might quote the request.
    this.fail(error.code === 'UND_ERR_SOCKET' ? 'the connection closed' : (error.code ?? error.name));
  }

  private fenceIsOpen(): boolean {
    try {
      return this.maySend();
    } catch {
      return false;
    }
  }

  private reply(truncated: boolean): void {
    if (this.head) this.settle({ kind: 'reply', ...this.head, body: Buffer.concat(this.chunks), truncated });
    else this.fail('the reply had no status');
  }

  private fail(cause: string): void {
    if (!this.writer) return this.settle({ kind: 'not_sent', message: `Nothing was sent to ${this.host}: ${cause}` });
    const message = `No complete reply from ${this.host}: ${cause}`;
    this.settle({ kind: 'lost', message, ...(this.head && { status: this.head.status }) });
  }

  private settle(outcome: EgressOutcome): void {
    if (this.settled) return;
    this.settled = true;
    clearTimeout(this.deadline);
    this.resolve(outcome);
  }
}
