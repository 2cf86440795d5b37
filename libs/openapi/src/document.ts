import { EVENT_HEADERS, EVENTS } from './events.js';
import { answer, header, json, type Answer, type Content } from './operation.js';
import { describeRoutes, type DescribedRoute, type ServedRoute } from './route-table.js';
import * as s from './schema.js';
import { error } from './vocabulary.js';

export interface OperationObject {
  operationId: string;
  tags: string[];
  summary: string;
  description?: string;
  'x-permission'?: string;
  security: Record<string, string[]>[];
  parameters: { name: string; in: string; required: boolean; description?: string; schema: s.Schema }[];
  requestBody?: { required: boolean; content: Content };
  responses: Record<string, Answer>;
}

export type OpenApiDocument = ReturnType<typeof buildDocument>;

const EVENTS_TAG = {
  name: 'Events',
  description: 'What Intentgate posts to your webhooks: signed, at least once, and in no fixed order.',
};
const SECURITY_SCHEMES = {
  agentKey: {
    type: 'http',
    scheme: 'bearer',
    description: "An agent's key, `fml_live_…`, or a JWT from a configured issuer",
  },
  managementToken: { type: 'http', scheme: 'bearer', description: 'A management token, which sees one organization' },
  session: {
    type: 'apiKey',
    in: 'cookie',
    name: 'intentgate_session',
    description: 'A console sign-in. Over HTTPS its name begins with `__Host-`. Changes also need `X-CSRF-Token`.',
  },
};

function schemesFor(access: string | undefined): (keyof typeof SECURITY_SCHEMES)[] {
  if (access === 'public') return [];
  if (access === 'agent') return ['agentKey'];
  if (access === 'session') return ['session'];
  return access === 'operate' ? ['managementToken'] : ['managementToken', 'session'];
}

function parametersIn(place: string, fields: s.Fields = {}): OperationObject['parameters'] {
  return s.readFields(fields).map(({ name, required, schema: { description, ...schema } }) => ({
    name,
    in: place,
    required,
    description,
    schema,
  }));
}

function errorAnswers({ path, access, operation }: DescribedRoute): Record<string, Answer> {
  const causes = {
    ...((operation.body ?? operation.query) && { 400: 'VALIDATION_ERROR' }),
    ...(access !== 'public' && { 401: 'UNAUTHORIZED' }),
    ...(access !== 'public' && access !== 'agent' && { 403: 'The permission or the CSRF token is missing' }),
    ...(path.includes(':') && { 404: 'NOT_FOUND' }),
    ...(operation.body && { 413: 'PAYLOAD_TOO_LARGE' }),
    503: 'UNAVAILABLE',
    default: 'Any other error',
    ...operation.errors,
  };
  return Object.fromEntries(
    Object.entries(causes).map(([status, cause]) => {
      const headers = ['429', '503'].includes(status) ? header('Retry-After', 'Seconds to wait') : undefined;
      return [status, { ...answer(cause, error), headers }];
    }),
  );
}

function operationOf(route: DescribedRoute): OperationObject {
  const { id, summary, description, query, headers, body, bodyIsOptional, answers } = route.operation;
  const inPath = Object.fromEntries((route.path.match(/(?<=:)\w+/g) ?? []).map((name) => [name, s.text]));
  return {
    operationId: id,
    tags: [route.area.tag],
    summary,
    description,
    'x-permission': route.access,
    security: schemesFor(route.access).map((scheme) => ({ [scheme]: [] })),
    parameters: [...parametersIn('path', inPath), ...parametersIn('query', query), ...parametersIn('header', headers)],
    requestBody: body && { required: !bodyIsOptional, content: body },
    responses: { ...errorAnswers(route), ...answers },
  };
}

function eventOperation(type: string, summary: string, data: s.Schema): OperationObject {
  return {
    operationId: `on.${type}`.replace(/[._](.)/g, (_, letter: string) => letter.toUpperCase()),
    tags: [EVENTS_TAG.name],
    summary,
    security: [],
    parameters: parametersIn('header', EVENT_HEADERS),
    requestBody: { required: true, content: json(s.object({ type: s.choice(type), timestamp: s.time, data })) },
    responses: {
      '2XX': { description: 'Received' },
      410: { description: 'Disables the endpoint' },
      default: { description: 'The event is sent again later' },
    },
  };
}

function schemasReachedFrom(root: object): s.Fields {
  const reached = new Map<string, s.Schema>();
  const visit = (part: object) => {
    for (const name of JSON.stringify(part).match(/(?<=#\/components\/schemas\/)\w+/g) ?? []) {
      const schema = s.components.get(name);
      if (!schema || reached.has(name)) continue;
      reached.set(name, schema);
      visit(schema);
    }
  };
  visit(root);
  return Object.fromEntries([...reached].sort(([one], [other]) => (one < other ? -1 : 1)));
}

/** Describes the routes that a process serves, and no others. */
export function buildDocument(served: ServedRoute[]) {
  const routes = describeRoutes(served);
  const paths: Record<string, Record<string, OperationObject>> = {};
  for (const route of routes) {
    (paths[route.path.replace(/:(\w+)/g, '{$1}')] ??= {})[route.method.toLowerCase()] = operationOf(route);
  }
  const events = routes.some(({ operation }) => operation.id === 'createWebhook') ? Object.entries(EVENTS) : [];
  const webhooks = Object.fromEntries(events.map(([type, event]) => [type, { post: eventOperation(type, ...event) }]));
  const tags = [...new Set(routes.map(({ area }) => area))].map(({ tag, description }) => ({ name: tag, description }));
  return {
    openapi: '3.1.0',
    info: {
      title: 'Intentgate API',
      version: '1',
      description:
        'An agent states an intent. Intentgate validates it, judges it by policy, asks a person where needed, carries it out once and keeps proof. Later releases add fields, so ignore those that you do not know.',
      license: { name: 'Apache 2.0', identifier: 'Apache-2.0' },
    },
    servers: [{ url: '/' }],
    tags: events.length > 0 ? [...tags, EVENTS_TAG] : tags,
    paths,
    webhooks,
    components: { schemas: schemasReachedFrom({ paths, webhooks }), securitySchemes: SECURITY_SCHEMES },
  };
}
