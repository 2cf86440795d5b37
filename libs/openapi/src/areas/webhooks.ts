import { accepted, created, done, json, ok, type Area } from '../operation.js';
import * as s from '../schema.js';
import { iecId } from '../vocabulary.js';

const ENDPOINT = {
  id: s.text,
  url: s.text,
  description: s.text,
  events: s.texts,
  agents: s.texts,
  enabled: s.flag,
  disabledAt: s.nullable(s.time),
  disabledReason: s.nullable(s.choice('gone', 'failing', 'manual')),
  failingSince: s.nullable(s.time),
  previousSecretExpiresAt: s.nullable(s.time),
  createdAt: s.time,
};
const endpoint = s.model('Webhook', ENDPOINT);
const withSecret = s.model('WebhookWithSecret', { ...ENDPOINT, secret: s.noted(s.text, 'Shown once') });

const status = s.component('DeliveryStatus', s.choice('pending', 'succeeded', 'failed'));
const DELIVERY = {
  eventId: s.text,
  type: s.text,
  iecId: s.nullable(iecId),
  status,
  attempts: s.integer,
  nextAttemptAt: s.nullable(s.time),
  createdAt: s.time,
};
const attempt = s.model('DeliveryAttempt', {
  number: s.integer,
  startedAt: s.time,
  durationMs: s.integer,
  responseStatus: s.nullable(s.integer),
  responseExcerpt: s.nullable(s.text),
  error: s.nullable(s.text),
});

const url = s.textUpTo(2000);
const events = s.noted(s.texts, 'Types, families such as `intent.*`, or `*`');
const OPTIONS = { 'agents?': s.noted(s.texts, 'Only events about these agents'), 'description?': s.textUpTo(500) };
const errors = { 409: 'WEBHOOK_DISABLED' };
const counted = accepted(s.object({ count: s.integer }));

export const webhooks: Area = {
  tag: 'Webhooks',
  description: 'Endpoints that receive events, and their deliveries.',
  prefix: '/manage/v1/webhooks',
  operations: {
    'POST /': {
      id: 'createWebhook',
      summary: 'Add a webhook',
      body: json(s.object({ url, events, ...OPTIONS })),
      answers: created(withSecret),
      errors: { 409: 'TOO_MANY_WEBHOOKS' },
    },
    'GET /': { id: 'listWebhooks', summary: 'List webhooks', answers: ok(s.object({ webhooks: s.list(endpoint) })) },
    'GET /event-types': {
      id: 'listEventTypes',
      summary: 'List event types',
      answers: ok(s.object({ eventTypes: s.texts })),
    },
    'GET /:id': { id: 'getWebhook', summary: 'Get a webhook', answers: ok(endpoint) },
    'PATCH /:id': {
      id: 'updateWebhook',
      summary: 'Change a webhook',
      body: json(s.object({ 'url?': url, 'events?': events, ...OPTIONS, 'enabled?': s.flag })),
      answers: ok(endpoint),
    },
    'DELETE /:id': { id: 'deleteWebhook', summary: 'Delete a webhook', answers: done },
    'POST /:id/rotate-secret': {
      id: 'rotateWebhookSecret',
      summary: 'Rotate its secret',
      body: json(s.object({ 'overlapSeconds?': { type: 'integer', minimum: 0, maximum: 604_800, default: 86_400 } })),
      bodyIsOptional: true,
      answers: ok(withSecret),
    },
    'POST /:id/test': {
      id: 'testWebhook',
      summary: 'Send a test event',
      answers: accepted(s.object({ eventId: s.text })),
      errors,
    },
    'GET /:id/deliveries': {
      id: 'listDeliveries',
      summary: 'List deliveries',
      query: { 'status?': status, 'type?': s.text, 'iecId?': iecId, ...s.PAGING },
      answers: ok(s.page('deliveries', s.model('Delivery', DELIVERY))),
    },
    'GET /:id/deliveries/:eventId': {
      id: 'getDelivery',
      summary: 'Get a delivery',
      answers: ok(s.object({ ...DELIVERY, event: s.object({ type: s.text, timestamp: s.time, data: s.anyObject }) })),
    },
    'GET /:id/deliveries/:eventId/attempts': {
      id: 'listDeliveryAttempts',
      summary: 'List its attempts',
      query: s.PAGING,
      answers: ok(s.page('attempts', attempt)),
    },
    'POST /:id/deliveries/:eventId/redeliver': {
      id: 'redeliverEvent',
      summary: 'Redeliver an event',
      answers: counted,
      errors,
    },
    'POST /:id/redeliver': {
      id: 'redeliverEvents',
      summary: 'Redeliver since a time',
      body: json(s.object({ since: s.time, 'status?': status })),
      answers: counted,
      errors,
    },
  },
};
