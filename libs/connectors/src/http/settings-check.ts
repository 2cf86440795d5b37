import type { CapabilityDefinition } from '#catalog';
import { isJsonObject, type Checked, type Issue, type JsonObject } from '#json';
import { settingsValidator } from '../settings-validator.js';
import { asHttpSettings, HTTP_SETTINGS_SCHEMA, type HttpAuth, type HttpSettings } from './settings.js';
import { placeholdersIn, templateMistake } from './url-template.js';

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_VALUE = /^[ -~]*$/;
const TRANSPORT_HEADER = /^(host|content-length|transfer-encoding|connection|keep-alive|upgrade|expect|te|trailer)$/i;
const SECRET_HEADER = /^((proxy-)?authorization|cookie|(x-)?api-?key)$/i;
const AUTH_FIELDS: Record<HttpAuth['type'], { required?: string; optional: string[] }> = {
  bearer: { optional: [] },
  basic: { optional: [] },
  header: { required: 'name', optional: ['prefix'] },
  oauth2: { required: 'tokenUrl', optional: ['scope', 'audience', 'clientAuthentication'] },
};

const validate = settingsValidator(HTTP_SETTINGS_SCHEMA);

export function checkHttpSettings(given: JsonObject, capability: CapabilityDefinition): Checked<JsonObject> {
  const checked = validate(given);
  if (!checked.ok) return checked;
  const settings = asHttpSettings(checked.value);
  const issues = [...urlIssues(settings, capability), ...headerIssues(settings), ...authIssues(settings.auth)];
  return issues.length > 0 ? { ok: false, issues } : checked;
}

function* urlIssues({ url, lookUp, query = [] }: HttpSettings, capability: CapabilityDefinition): Iterable<Issue> {
  yield* templateIssues('url', url, capability);
  if (placeholdersIn(url).includes('iecId') && parameterSchema(capability, 'iecId')) {
    yield { field: 'url', message: `{iecId} is the intent's id, so it cannot also be a parameter of ${capability.id}` };
  }
  for (const [index, name] of query.entries()) {
    if (parameterSchema(capability, name)) continue;
    yield { field: `query[${index}]`, message: `"${name}" is not a parameter of ${capability.id}` };
  }
  if (!lookUp) return;
  yield* templateIssues('lookUp.url', lookUp.url, capability);
  if (!placeholdersIn(lookUp.url).includes('iecId')) yield { field: 'lookUp.url', message: 'must hold {iecId}' };
}

function* templateIssues(field: string, template: string, capability: CapabilityDefinition): Iterable<Issue> {
  const mistake = templateMistake(template);
  if (mistake) {
    yield { field, message: mistake };
    return;
  }
  const { required } = capability.parameters;
  for (const name of placeholdersIn(template)) {
    if (name === 'iecId') continue;
    const schema = parameterSchema(capability, name);
    if (!schema || /[/?]/.test(name)) {
      yield { field, message: `{${name}} is not a parameter of ${capability.id}` };
    } else if (schema.type === 'object' || schema.type === 'array') {
      yield { field, message: `{${name}} is an ${schema.type}; a placeholder takes a string, a number or a boolean` };
    } else if (!(Array.isArray(required) && required.includes(name)) && schema.default === undefined) {
      yield { field, message: `{${name}} is optional; require it, give it a default, or list it under "query"` };
    }
  }
}

function parameterSchema({ parameters: { properties } }: CapabilityDefinition, name: string): JsonObject | undefined {
  if (!isJsonObject(properties) || !Object.hasOwn(properties, name)) return undefined;
  const schema = properties[name];
  return isJsonObject(schema) ? schema : {};
}

function* headerIssues({ headers = {}, referenceHeader, idempotencyHeader, auth }: HttpSettings): Iterable<Issue> {
  const uses: [field: string, name: string | undefined][] = [
    ['referenceHeader', referenceHeader],
    ['idempotencyHeader', idempotencyHeader],
    ['auth.name', auth?.type === 'header' ? auth.name : undefined],
    ...Object.keys(headers).map((name): [string, string] => [`headers.${name}`, name]),
  ];
  const setBy = new Map<string, string>();
  for (const [field, name] of uses) {
    if (name === undefined) continue;
    const earlier = setBy.get(name.toLowerCase());
    setBy.set(name.toLowerCase(), field);
    if (!HEADER_NAME.test(name)) yield { field, message: `"${name}" is not a valid header name` };
    else if (TRANSPORT_HEADER.test(name)) yield { field, message: `${name} is set by the HTTP client` };
    else if (earlier) yield { field, message: `${name} is already set by ${earlier}` };
    else if (SECRET_HEADER.test(name) && field !== 'auth.name') {
      yield { field, message: `${name} carries a secret; store a credential and use "auth" instead` };
    }
  }
  for (const [name, value] of Object.entries(headers)) {
    if (!HEADER_VALUE.test(value)) yield { field: `headers.${name}`, message: 'must be one line of ASCII text' };
  }
}

function* authIssues(auth: HttpAuth | undefined): Iterable<Issue> {
  if (!auth) return;
  const { required, optional } = AUTH_FIELDS[auth.type];
  for (const name of Object.keys(auth)) {
    if (name === 'type' || name === required || optional.includes(name)) continue;
    yield { field: `auth.${name}`, message: `does not apply to type ${auth.type}` };
  }
  if (required && !Object.hasOwn(auth, required)) {
    yield { field: `auth.${required}`, message: `is required for type ${auth.type}` };
  } else if (auth.type === 'oauth2') {
    const mistake = /[{}]/.test(auth.tokenUrl) ? 'cannot have placeholders' : templateMistake(auth.tokenUrl);
    if (mistake) yield { field: 'auth.tokenUrl', message: mistake };
  } else if (auth.type === 'header' && !HEADER_VALUE.test(auth.prefix ?? '')) {
    yield { field: 'auth.prefix', message: 'must be one line of ASCII text' };
  }
}
