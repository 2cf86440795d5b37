import type { EgressOutcome } from '#egress';
import type { LookUpAnswer } from '#intents';
import { getOwn, isJsonObject, type Json } from '#json';
import { replyJson, replyMessage } from '../reply-content.js';
import type { Secrets } from '../secrets.js';
import { isSuccess, waitAskedBy } from '../status-mapping.js';

/** `absent` permits a resend and `found` records a success, so anything unclear is neither. */
export function lookUpAnswerFor(
  outcome: EgressOutcome,
  resultPath: string | undefined,
  secrets: Secrets,
): LookUpAnswer {
  if (outcome.kind !== 'reply') return { kind: 'inconclusive', message: outcome.message };
  if (outcome.status === 404) return { kind: 'absent' };
  if (!isSuccess(outcome.status)) {
    return { kind: 'inconclusive', message: replyMessage(outcome, secrets), ...waitAskedBy(outcome) };
  }

  const value = (resultPath?.split('.') ?? []).reduce(member, replyJson(outcome));
  if (value === null || (Array.isArray(value) && value.length === 0)) return { kind: 'absent' };
  const record = Array.isArray(value) ? value[0] : value;
  if (!isJsonObject(record) || Object.keys(record).length === 0) {
    const place = resultPath === undefined ? '' : ` at "${resultPath}"`;
    return { kind: 'inconclusive', message: `The look-up's reply holds no JSON record${place}` };
  }
  // `{"data": []}` is far likelier an empty search than a record, unless the binding says where records are.
  if (resultPath === undefined && record === value && looksLikeEmptySearch(Object.values(record))) {
    return { kind: 'inconclusive', message: "The look-up's reply looks like an empty search; set lookUp.resultPath" };
  }
  return { kind: 'found', result: record };
}

function member(value: Json | undefined, key: string): Json | undefined {
  if (Array.isArray(value)) return /^\d+$/.test(key) ? value[Number(key)] : undefined;
  return isJsonObject(value) ? getOwn(value, key) : undefined;
}

function looksLikeEmptySearch(fields: Json[]): boolean {
  return fields.every((field) => !field || (Array.isArray(field) && field.length === 0));
}
