import type { Egress, EgressOutcome } from '#egress';
import { isJsonObject, type Json, type JsonObject } from '#json';
import { isSuccess } from '../status-mapping.js';
import { AnswerReader } from './answer-reader.js';

const MAX_PAGE_BYTES = 8 * 1024 * 1024;

export interface Exchange {
  outcome: EgressOutcome;
  answer?: JsonObject;
  inSession: boolean;
}

/**
 * The SDK's only way out. The SDK frames messages and negotiates the revision; what an exchange proves is read here,
 * where "never written" can be told from "no reply", and where long numbers still have all their digits.
 */
export class Wire {
  /** The latest exchange. */
  last: Exchange | undefined;
  /** The one `tools/call`, once it has been handed to egress. */
  toolCall: Promise<Exchange> | undefined;
  private deadlineMs = 0;
  private maxReplyBytes = MAX_PAGE_BYTES;

  constructor(
    private readonly egress: Egress,
    private readonly url: string,
    private readonly authorization: Record<string, string>,
  ) {}

  /** Gives the requests that follow one deadline between them. */
  allow(timeoutMs: number, maxReplyBytes = MAX_PAGE_BYTES): void {
    this.deadlineMs = Date.now() + timeoutMs;
    this.maxReplyBytes = maxReplyBytes;
  }

  readonly fetch = async (_url: string | URL, init: RequestInit = {}): Promise<Response> => {
    // No stream is listened to, and none is resumed.
    if (init.method === 'GET') return new Response(null, { status: 405 });
    const body = typeof init.body === 'string' ? init.body : undefined;
    const message = JSON.parse(body ?? '{}') as JsonObject;
    const isToolCall = message.method === 'tools/call';
    if (isToolCall && this.toolCall) throw new Error('A tool call is never sent twice');

    const exchange = this.exchange(init, body, message.id);
    if (isToolCall) this.toolCall = exchange;
    this.last = await exchange;
    return responseFor(this.last, message.id !== undefined);
  };

  private async exchange(init: RequestInit, body: string | undefined, id: Json | undefined): Promise<Exchange> {
    const headers = Object.fromEntries(new Headers(init.headers));
    const reader = new AnswerReader(id);
    const outcome = await this.egress.request({
      url: this.url,
      method: init.method ?? 'POST',
      headers: { 'user-agent': 'Intentgate', ...headers, ...this.authorization },
      body,
      timeoutMs: Math.max(1, this.deadlineMs - Date.now()),
      maxReplyBytes: this.maxReplyBytes,
      endsWith: reader.endsWith,
    });
    const answer = outcome.kind === 'reply' ? reader.answerIn(outcome) : undefined;
    return { outcome, answer, inSession: 'mcp-session-id' in headers };
  }
}

/** Throws wherever the SDK would wait, reconnect or follow a redirect. */
function responseFor({ outcome, answer }: Exchange, wantsAnswer: boolean): Response {
  if (outcome.kind !== 'reply') throw new Error(outcome.message);
  const { status } = outcome;
  if (status >= 400) return new Response(outcome.body.toString(), { status });
  if (!isSuccess(status)) throw new Error(`HTTP ${status}`);
  if (!wantsAnswer) return new Response(null, { status: 202 });
  if (!answer) throw new Error('The reply holds no MCP answer');
  const session = outcome.headers['mcp-session-id'];
  const { id, result, error } = answer;
  return Response.json(
    { jsonrpc: '2.0', id, ...(isJsonObject(error) ? { error } : { result }) },
    { headers: session ? { 'mcp-session-id': session } : {} },
  );
}
