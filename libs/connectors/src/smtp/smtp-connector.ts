import { messaging } from '#catalog';
import type { MailRequest } from '#egress';
import type { AttemptAnswer } from '#intents';
import type { JsonObject } from '#json';
import type { Call, Connector } from '../connector.js';
import { parameterSupport } from '../kit/parameter-support.js';
import { settingsValidator, TIMEOUT_SETTING } from '../settings-validator.js';

type SmtpSettings = Pick<MailRequest, 'host' | 'port' | 'security' | 'timeoutMs'> & {
  from: string;
  fromName: string;
  subject?: string;
};

const MAX_SUBJECT_LENGTH = 78;
// No list, name, group, quoting or comment; nor the % and ! by which some servers route to a second host.
const ADDRESS = { type: 'string', maxLength: 254, format: 'email', pattern: "^[\\w.+'=&#$*/^~-]+@[A-Za-z0-9.-]+$" };

const SETTINGS_SCHEMA: JsonObject = {
  type: 'object',
  additionalProperties: false,
  required: ['host', 'from'],
  properties: {
    host: { type: 'string', pattern: '^[\\w.:-]{1,253}$', description: "The mail server's name or address" },
    port: { type: 'integer', minimum: 1, maximum: 65_535, description: '587, 465 or 25, by `security`' },
    security: { type: 'string', enum: ['starttls', 'tls', 'none'], default: 'starttls' },
    from: { ...ADDRESS, description: "The sender's address" },
    fromName: { type: 'string', maxLength: 100, default: 'Intentgate' },
    subject: { type: 'string', minLength: 1, maxLength: 200, description: "By default the text's first line" },
    timeoutMs: TIMEOUT_SETTING,
  },
};

const support = parameterSupport(messaging.sendMessage.parameters, {
  accepts: { channel: { ...ADDRESS, description: 'Exactly one e-mail address' }, text: { maxLength: 100_000 } },
});

function subjectOf(text: string): string {
  const [line = ''] = text.trim().split(/[\r\n]/, 1);
  // A mail program would decode "=?" as the start of an encoded word, and show what no approver saw.
  const characters = [...line.replace(/\p{Cc}/gu, ' ').replaceAll('=?', '= ?')];
  if (characters.length <= MAX_SUBJECT_LENGTH) return characters.join('');
  return `${characters.slice(0, MAX_SUBJECT_LENGTH - 1).join('')}…`;
}

async function send({ iecId, parameters, settings, credential, egress }: Call): Promise<AttemptAnswer> {
  const refusals = support.refusals(parameters).map(({ field, message }) => `${field}: ${message}`);
  if (refusals.length > 0) return { kind: 'rejected', code: 'PARAMETER_REFUSED', message: refusals.join('. ') };
  const { username: user, password: pass } = credential ?? {};
  const auth = typeof user === 'string' && typeof pass === 'string' ? { user, pass } : undefined;
  if (credential && !auth) {
    return { kind: 'rejected', code: 'CREDENTIAL_INVALID', message: 'The credential needs "username" and "password"' };
  }
  const { channel, text } = parameters as { channel: string; text: string };
  const { from, fromName, subject = subjectOf(text), ...server } = settings as SmtpSettings;
  const sender = { name: fromName, address: from };
  const outcome = await egress.mail({ ...server, auth, from: sender, to: channel, subject, text, reference: iecId });
  switch (outcome.kind) {
    case 'accepted':
      return { kind: 'succeeded', result: { messageId: outcome.messageId, channel } };
    case 'refused':
      return { kind: 'rejected', code: 'REQUEST_REFUSED', message: outcome.message };
    case 'declined':
      return { kind: 'rejected', code: 'PROVIDER_REJECTED', message: outcome.message };
    case 'not_sent':
      return { kind: 'not_sent', message: outcome.message };
    case 'lost':
      return { kind: 'unknown', message: outcome.message };
  }
}

export const smtpConnector: Connector = {
  name: 'smtp',
  description: 'Sends plain-text mail to one address through your mail server.',
  settingsSchema: SETTINGS_SCHEMA,
  credentialSchema: {
    type: 'object',
    required: ['username', 'password'],
    properties: { username: { type: 'string' }, password: { type: 'string', writeOnly: true } },
  },
  supports: (capability) => capability === messaging.sendMessage,
  checkSettings: settingsValidator(SETTINGS_SCHEMA),
  target: (settings) => Object.fromEntries(Object.entries(settings).filter(([name]) => name !== 'timeoutMs')),
  // A mail server neither drops a repeat nor tells what it has taken.
  recovery: () => ({}),
  refusals: support.refusals,
  supportedParameters: support.schema,
  send,
};
