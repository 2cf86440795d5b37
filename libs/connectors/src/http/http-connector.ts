import type { EgressOutcome } from '#egress';
import type { AttemptAnswer, LookUpAnswer } from '#intents';
import type { Call, Connector } from '../connector.js';
import type { Unsent } from '../oauth-token.js';
import { secretsOf } from '../secrets.js';
import { answerFor } from '../status-mapping.js';
import { authorize } from './authorization.js';
import { lookUpAnswerFor } from './look-up.js';
import { checkHttpSettings } from './settings-check.js';
import { asHttpSettings, HTTP_CREDENTIAL_SCHEMA, HTTP_SETTINGS_SCHEMA, type HttpSettings } from './settings.js';
import { fillUrl, placeholdersIn, UrlParameterError } from './url-template.js';

const TARGET_SETTINGS = new Set(['url', 'method', 'query', 'headers', 'auth']);

interface Message {
  url: string;
  method: string;
  body?: string;
  headers?: Record<string, string>;
}

export const httpConnector: Connector = {
  name: 'http',
  description: 'Calls any JSON endpoint.',
  settingsSchema: HTTP_SETTINGS_SCHEMA,
  credentialSchema: HTTP_CREDENTIAL_SCHEMA,
  supports: () => true,
  checkSettings: checkHttpSettings,
  target: (settings) => Object.fromEntries(Object.entries(settings).filter(([name]) => TARGET_SETTINGS.has(name))),
  recovery(settings) {
    const { idempotencyHeader, idempotencyWindowSeconds, referenceHeader, lookUp } = asHttpSettings(settings);
    return {
      ...(idempotencyHeader !== undefined && { resendWithinMs: idempotencyWindowSeconds * 1000 }),
      ...(lookUp && { lookUpSettlesInMs: lookUp.settleSeconds * 1000 }),
      keyedBy: `${idempotencyHeader ?? ''},${referenceHeader}`.toLowerCase(),
    };
  },
  send,
  lookUp,
};

async function send(call: Call): Promise<AttemptAnswer> {
  const settings = asHttpSettings(call.settings);
  let message: Message;
  try {
    message = actionMessage(call, settings);
  } catch (error) {
    if (!(error instanceof UrlParameterError)) throw error;
    return { kind: 'rejected', code: 'PARAMETER_REFUSED', message: `Parameter ${error.message}` };
  }
  const outcome = await exchange(call, settings, message);
  if (outcome.kind === 'rejected' || outcome.kind === 'not_sent') return outcome;
  return answerFor(outcome, { secrets: secretsOf(call), hasIdempotencyKey: settings.idempotencyHeader !== undefined });
}

async function lookUp(call: Call): Promise<LookUpAnswer> {
  const settings = asHttpSettings(call.settings);
  if (!settings.lookUp) return { kind: 'inconclusive', message: 'The binding has no lookUp setting' };
  const { url, method, resultPath } = settings.lookUp;
  const { iecId } = call;
  const outcome = await exchange(call, settings, {
    url: fillUrl(url, { ...call.parameters, iecId }),
    method,
    ...(method === 'POST' && { body: JSON.stringify({ iecId }) }),
  });
  if (outcome.kind === 'rejected') return { kind: 'inconclusive', message: outcome.message };
  if (outcome.kind === 'not_sent') return { ...outcome, kind: 'inconclusive' };
  return lookUpAnswerFor(outcome, resultPath, secretsOf(call));
}

function actionMessage({ parameters, iecId }: Call, settings: HttpSettings): Message {
  const { method, query = [], idempotencyHeader } = settings;
  const hasBody = method !== 'GET' && method !== 'DELETE';
  const placed = placeholdersIn(settings.url).filter((name) => !query.includes(name));
  const remaining = Object.entries(parameters).filter(([name]) => !placed.includes(name));
  const inQuery = ([name]: [string, unknown]) => !hasBody || query.includes(name);
  return {
    url: fillUrl(settings.url, { ...parameters, iecId }, remaining.filter(inQuery)),
    method,
    ...(hasBody && { body: JSON.stringify(Object.fromEntries(remaining.filter((entry) => !inQuery(entry)))) }),
    ...(idempotencyHeader !== undefined && { headers: { [idempotencyHeader]: iecId } }),
  };
}

async function exchange(call: Call, settings: HttpSettings, message: Message): Promise<EgressOutcome | Unsent> {
  const authorization = await authorize(call, settings);
  if (authorization.kind !== 'authorized') return authorization;

  const headers = Object.entries({
    accept: 'application/json',
    'user-agent': 'Intentgate',
    ...(message.body !== undefined && { 'content-type': 'application/json' }),
    ...settings.headers,
    [settings.referenceHeader]: call.iecId,
    ...message.headers,
    ...authorization.headers,
  }).map(([name, value]) => [name.toLowerCase(), value] as const);
  const { timeoutMs, maxReplyBytes } = settings;
  const request = { ...message, headers: Object.fromEntries(headers), timeoutMs, maxReplyBytes };
  const outcome = await call.egress.request(request);

  const { token } = authorization;
  if (token && 'status' in outcome && outcome.status === 401) {
    token.drop();
    if (token.cached) return { kind: 'not_sent', message: 'HTTP 401: the cached OAuth token is no longer accepted' };
  }
  return outcome;
}
