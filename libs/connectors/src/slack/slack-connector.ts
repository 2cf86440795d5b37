import { z } from 'zod';
import { messaging } from '#catalog';
import { escapeElementText } from '#json';
import type { Call } from '../connector.js';
import {
  absentIfTrusted,
  BY_LOOK_UP,
  defineProvider,
  earliestEffect,
  Halt,
  operation,
  scan,
  SCAN_SETTINGS,
  type Context,
  type Failure,
  type ProviderReply,
  type ScanSettings,
  type Typed,
} from '../kit/index.js';
import { waitAskedBy } from '../status-mapping.js';

type Posted = { messageId: string; channel: string };
const SEND_MESSAGE: Typed<{ channel: string; text: string }, Posted> = messaging.sendMessage;

const USER_ID = /^[UW][A-Z0-9]{8,}$/;
const CONVERSATION_ID = /^[CDG][A-Z0-9]{8,}$/;
const THROTTLED = ['ratelimited', 'rate_limited'];
/** Slack's list of errors is open, and some follow a posted message, so only these count as refusals. */
const REFUSALS = [
  /^(invalid|missing|restricted_action|too_many|msg|metadata|token)(_|$)/,
  /_not_found$/,
  /^(not_in_channel|is_archived|no_text|not_authed|account_inactive|no_permission|access_denied|not_allowed_token_type)$/,
];
const EVENT_TYPE = 'intentgate_message';
const MAX_PAGE_BYTES = 16 * 1024 * 1024;

const errorShape = z.object({
  ok: z.literal(false),
  error: z.string(),
  needed: z.string().optional(),
  response_metadata: z.object({ messages: z.array(z.string()).optional() }).optional(),
});
const metadataShape = z.object({ event_type: z.literal(EVENT_TYPE), event_payload: z.object({ iec_id: z.string() }) });
const pageShape = z.object({
  has_more: z.boolean().optional(),
  response_metadata: z.object({ next_cursor: z.string().optional() }).optional(),
});
const messageShape = z.object({
  ts: z.string(),
  metadata: z.unknown().optional(),
  blocks: z.array(z.object({ block_id: z.string().optional() })).optional(),
});
const historyShape = pageShape.extend({ messages: z.array(messageShape) });
const channelsShape = pageShape.extend({ channels: z.array(z.object({ id: z.string(), name: z.string() })) });

/** Failures arrive as HTTP 200. */
function classify(reply: ProviderReply, usual: Failure | undefined): Failure | undefined {
  const failure = errorShape.safeParse(reply.json).data;
  if (!failure || reply.status !== 200) return usual;
  const message = [
    `Slack answered ${failure.error}`,
    ...(failure.needed ? [`the token needs ${failure.needed}`] : []),
    ...(failure.response_metadata?.messages ?? []),
  ].join('; ');
  if (THROTTLED.includes(failure.error)) return { kind: 'not_sent', message, ...waitAskedBy(reply) };
  if (!REFUSALS.some((refusal) => refusal.test(failure.error))) return { kind: 'unknown', message };
  return { kind: 'rejected', code: 'PROVIDER_REJECTED', message };
}

const markerOf = ({ iecId }: Call) => `intentgate:${iecId}`;

function isOurs({ metadata, blocks }: z.infer<typeof messageShape>, call: Call): boolean {
  const reference = metadataShape.safeParse(metadata).data?.event_payload.iec_id;
  return reference === call.iecId || blocks?.[0]?.block_id === markerOf(call);
}

/** A rich-text element is shown as it is. `text`, which notifications show, is parsed unless it is escaped. */
function messageOf(call: Call, text: string) {
  const section = { type: 'rich_text_section', elements: [{ type: 'text', text }] };
  return {
    blocks: [{ type: 'rich_text', block_id: markerOf(call), elements: [section] }],
    text: escapeElementText(text),
    metadata: { event_type: EVENT_TYPE, event_payload: { iec_id: call.iecId } },
    mrkdwn: false,
    parse: 'none',
    link_names: false,
    unfurl_links: false,
    unfurl_media: false,
  };
}

function nextCursor(page: z.infer<typeof pageShape>): string | undefined {
  const cursor = page.response_metadata?.next_cursor || undefined;
  if (page.has_more && !cursor) throw Halt.notSent('Slack has more messages, but gave no cursor');
  return cursor;
}

async function directConversation(users: string, { api }: Context): Promise<string> {
  const reply = await api.prepare({ path: ['conversations.open'], json: { users } });
  return reply.read(z.object({ channel: z.object({ id: z.string() }) })).channel.id;
}

/** A message can be posted to a name, but history is read by id. */
async function conversationId(channel: string, context: Context): Promise<string> {
  if (CONVERSATION_ID.test(channel)) return channel;
  if (USER_ID.test(channel)) return directConversation(channel, context);
  const found = await scan('', async (cursor) => {
    const query = { types: 'public_channel,private_channel', limit: 999, cursor: cursor || undefined };
    const reply = await context.api.prepare({ path: ['conversations.list'], query, maxReplyBytes: MAX_PAGE_BYTES });
    const page = reply.read(channelsShape);
    return { match: page.channels.find(({ name }) => name === channel.replace(/^#/, '')), next: nextCursor(page) };
  });
  if (!found) throw Halt.notSent(`Slack lists no channel ${channel}`);
  return found.id;
}

export const slackConnector = defineProvider<ScanSettings>({
  name: 'slack',
  description: 'Posts plain text in a Slack channel, or to one person.',
  baseUrl: 'https://slack.com/api',
  settings: SCAN_SETTINGS,
  classify,
  operations: [
    operation(SEND_MESSAGE, {
      accepts: {
        channel: { pattern: '^#?[^\\s#@,<>]{1,80}$', description: "A channel's name or id, or a person's user id" },
        text: { maxLength: 12_000 },
      },
      recovery: BY_LOOK_UP,
      async send({ channel, text }, context) {
        const to = USER_ID.test(channel) ? await directConversation(channel, context) : channel;
        const reply = await context.api.act({
          path: ['chat.postMessage'],
          headers: { 'content-type': 'application/json; charset=utf-8' },
          json: { channel: to, ...messageOf(context.call, text) },
        });
        const posted = reply.read(z.object({ ok: z.literal(true), channel: z.string(), ts: z.string() }));
        return { messageId: posted.ts, channel: posted.channel };
      },
      async lookUp(parameters, context) {
        const { api, call } = context;
        const channel = await conversationId(parameters.channel, context);
        const oldest = Math.floor(earliestEffect(call).getTime() / 1000);
        const message = await scan('', async (cursor) => {
          const query = { channel, oldest, include_all_metadata: true, limit: 200, cursor: cursor || undefined };
          const page = (
            await api.prepare({ path: ['conversations.history'], query, maxReplyBytes: MAX_PAGE_BYTES })
          ).read(historyShape);
          const match = page.messages.find((posted) => isOurs(posted, call));
          return { match, next: match ? undefined : nextCursor(page) };
        });
        return message ? { messageId: message.ts, channel } : absentIfTrusted(context.settings);
      },
    }),
  ],
});
