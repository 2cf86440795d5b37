import type { AttemptAnswer } from '#intents';
import { isJsonObject, type Json, type JsonObject } from '#json';
import type { Unsent } from '../oauth-token.js';
import type { Secrets } from '../secrets.js';
import { answerFor, isSuccess } from '../status-mapping.js';
import type { Exchange } from './wire.js';

/** JSON-RPC errors raised before a tool runs. Any other, such as "internal error", may follow its effect. */
const REFUSAL_CODES: Json[] = [-32700, -32600, -32601, -32602, -32020, -32021, -32022, -32042];

/** For a failure while connecting or listing. */
export function unsentFailure(error: unknown, last: Exchange | undefined, secrets: Secrets): Unsent {
  const verdict = last && answerFor(last.outcome, { secrets, hasIdempotencyKey: false });
  if (verdict?.kind === 'rejected' && last?.outcome.kind === 'refused') return verdict;
  if (!verdict || verdict.kind === 'succeeded') {
    const cause = error instanceof Error ? error.message : String(error);
    return { kind: 'not_sent', message: last?.outcome.kind === 'lost' ? last.outcome.message : cause };
  }
  const retryAfterMs = 'retryAfterMs' in verdict ? verdict.retryAfterMs : undefined;
  return { kind: 'not_sent', message: verdict.message, ...(retryAfterMs !== undefined && { retryAfterMs }) };
}

/** What the exchange that carried `tools/call` proves. */
export function toolAnswer({ outcome, answer, inSession }: Exchange, secrets: Secrets): AttemptAnswer {
  if (outcome.kind === 'lost') return { kind: 'unknown', message: outcome.message };
  if (outcome.kind !== 'reply' || !isSuccess(outcome.status)) {
    if (outcome.kind === 'reply' && outcome.status === 404 && inSession && !answer) {
      return { kind: 'not_sent', message: 'HTTP 404: the MCP session had ended' };
    }
    return answerFor(outcome, { secrets, hasIdempotencyKey: false });
  }
  if (isJsonObject(answer?.error)) return errorAnswer(answer.error);
  if (isJsonObject(answer?.result)) return resultAnswer(answer.result);
  const message = outcome.truncated ? 'The reply is longer than maxReplyBytes' : 'The reply holds no MCP answer';
  return { kind: 'unknown', message };
}

function errorAnswer({ code = null, message: words }: JsonObject): AttemptAnswer {
  const message = `MCP error ${JSON.stringify(code)}: ${typeof words === 'string' ? words : 'no message'}`;
  if (!REFUSAL_CODES.includes(code)) return { kind: 'unknown', message };
  return { kind: 'rejected', code: 'PROVIDER_REJECTED', message };
}

function resultAnswer({ resultType = 'complete', isError, content, structuredContent }: JsonObject): AttemptAnswer {
  if (resultType === 'input_required') {
    return { kind: 'rejected', code: 'INPUT_REQUIRED', message: 'The tool asks for input that Intentgate cannot give' };
  }
  if (isError === true) {
    const texts = (Array.isArray(content) ? content : []).filter(isJsonObject).map(({ text }) => text);
    const message = texts.filter((text) => typeof text === 'string').join('\n');
    return { kind: 'rejected', code: 'TOOL_ERROR', message: message || 'The tool reported an error' };
  }
  if (resultType !== 'complete' || (!Array.isArray(content) && structuredContent === undefined)) {
    return { kind: 'unknown', message: 'The answer is not the result of a finished tool call' };
  }
  const result = { content: content ?? [], ...(structuredContent !== undefined && { structuredContent }) };
  return { kind: 'succeeded', result };
}
