import { answer, ok, plain, type Area } from '../operation.js';
import * as s from '../schema.js';

const readiness = s.model('Readiness', {
  status: s.choice('ok', 'degraded', 'unavailable', 'draining'),
  database: s.flag,
  queue: s.object({
    backend: s.choice('redis', 'postgres'),
    writable: s.flag,
    workers: { type: 'object', additionalProperties: s.object({ running: s.flag, lastJobAt: s.nullable(s.time) }) },
  }),
});

export const service: Area = {
  tag: 'Service',
  description: 'What every process answers.',
  prefix: '',
  operations: {
    'GET /healthz': {
      id: 'getHealth',
      summary: 'Check that it runs',
      answers: ok(s.object({ status: s.choice('ok') })),
    },
    'GET /readyz': {
      id: 'getReadiness',
      summary: 'Check that it is ready',
      answers: { 200: answer('Ready', readiness), 503: answer('Stopping, or without its database', readiness) },
    },
    'GET /openapi.json': { id: 'getOpenApiDocument', summary: 'Get this document', answers: ok(s.anyObject) },
    'GET /docs': {
      id: 'getReferencePage',
      summary: 'Read this document as a page',
      answers: { 200: { description: 'OK', content: plain('text/html') } },
    },
  },
};
