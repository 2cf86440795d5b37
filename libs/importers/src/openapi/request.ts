import { getOwn, type Json, type JsonObject } from '#json';
import { Unimportable } from '../import-result.js';
import { parametersOf, type Operation } from './operations.js';
import { requestBodyOf, type RequestBody } from './request-body.js';
import { convertSchema } from './schemas.js';
import { objectOf, textOf, textsOf, type Specification } from './specification.js';
import { isOfType, styleOf } from './styles.js';

const FLAT_KEYWORDS = ['type', 'description', 'properties', 'required', 'additionalProperties'];
/** OpenAPI has these described elsewhere, and ignores them as parameters. */
const IGNORED_HEADER = /^(accept|content-type|authorization)$/i;
const IDEMPOTENCY_HEADER = /^(x-)?idempotency-key$/i;
/** The specification does not say how long keys are remembered, so the key is sent but not relied on. */
const IDEMPOTENCY_WINDOW_SECONDS = 0;

interface Surroundings {
  specification: Specification;
  notes: Set<string>;
  authHeader: string;
  mayBeSetByAgents: (header: string) => boolean;
}

/** Gathers an operation's inputs into one object of parameters, and the settings that send each to its place. */
export class Request {
  readonly path: string;
  readonly settings: JsonObject = {};
  private readonly properties = new Map<string, Json>();
  private readonly required: string[] = [];
  private readonly placements = new Map<string, JsonObject>();

  constructor(
    operation: Operation,
    private readonly surroundings: Surroundings,
  ) {
    const { specification, notes } = surroundings;
    const parameters = parametersOf(specification, operation);
    const placed = (place: string) => parameters.filter((parameter) => parameter.in === place);
    if (!operation.path.startsWith('/')) throw new Unimportable('Its path does not start with "/"');
    const names = new Map<string, string>();
    // A fragment only tells two operations on one path apart.
    this.path = operation.path.replace(/#.*/s, '').replace(/\{([^{}]+)\}/g, (_, wireName: string) => {
      const declared = placed('path').find(({ name }) => name === wireName);
      const name = names.get(wireName) ?? this.addPathParameter(wireName, declared);
      names.set(wireName, name);
      return `{${name}}`;
    });
    const fixed = new URLSearchParams(this.path.split('?')[1]);
    for (const parameter of placed('query')) if (!fixed.has(textOf(parameter.name))) this.place(parameter, 'query');
    for (const parameter of placed('header')) this.addHeader(parameter);
    for (const parameter of placed('cookie')) this.leaveOut(parameter, 'cookie');

    const body = requestBodyOf(specification, operation, parameters, notes);
    if (body) this.addBody(body);
    else if (!['GET', 'DELETE'].includes(operation.method)) this.settings.body = { encoding: 'none' };
    if (this.placements.size > 0) this.settings.placements = Object.fromEntries(this.placements);
  }

  get parameters(): JsonObject {
    const { required } = this;
    const properties = Object.fromEntries(this.properties);
    return { type: 'object', additionalProperties: false, ...(required.length > 0 && { required }), properties };
  }

  private add(wanted: string, place: string, schema: Json, isRequired: boolean): string {
    let name = wanted;
    // In a URL, {iecId} is the intent's id.
    while (this.properties.has(name) || name === 'iecId') name = `${place}_${name}`;
    this.properties.set(name, schema);
    if (isRequired) this.required.push(name);
    return name;
  }

  private schemaOf(parameter: JsonObject): JsonObject {
    const { specification, notes } = this.surroundings;
    const [media] = Object.values(objectOf(parameter.content));
    const written = parameter.schema ?? objectOf(media).schema ?? { ...parameter, required: null };
    const { description } = parameter;
    return convertSchema(
      specification,
      { ...objectOf(written), ...(description !== undefined && { description }) },
      notes,
    );
  }

  private addPathParameter(wireName: string, declared: JsonObject = { type: 'string' }): string {
    if (declared.style === 'label' || declared.style === 'matrix') {
      throw new Unimportable(`The path parameter "${wireName}" has the style ${declared.style}, which cannot be sent`);
    }
    let schema = this.schemaOf(declared);
    if (isOfType(schema, 'array') || isOfType(schema, 'object')) {
      schema = { type: 'string', description: `${textOf(schema.description)} (separated by commas)`.trim() };
    }
    return this.add(wireName.replace(/[/?\s\\]/g, '_'), 'path', schema, true);
  }

  private place(parameter: JsonObject, place: 'query' | 'header'): void {
    const wireName = textOf(parameter.name);
    const schema = this.schemaOf(parameter);
    const name = this.add(wireName, place, schema, parameter.required === true);
    const { isSwagger } = this.surroundings.specification;
    const style = place === 'query' || parameter.content ? styleOf(parameter, schema, isSwagger) : undefined;
    this.placements.set(name, { in: place, ...(name !== wireName && { name: wireName }), ...(style && { style }) });
  }

  private addHeader(parameter: JsonObject): void {
    const { authHeader, mayBeSetByAgents, notes } = this.surroundings;
    const name = textOf(parameter.name);
    if (IGNORED_HEADER.test(name) || name.toLowerCase() === authHeader.toLowerCase()) return;
    if (IDEMPOTENCY_HEADER.test(name)) {
      Object.assign(this.settings, { idempotencyHeader: name, idempotencyWindowSeconds: IDEMPOTENCY_WINDOW_SECONDS });
      notes.add(
        `A lost reply waits for a person; to resend, set idempotencyWindowSeconds to how long the API keeps its ${name}`,
      );
    } else if (mayBeSetByAgents(name)) this.place(parameter, 'header');
    else this.leaveOut(parameter, 'header');
  }

  private leaveOut({ name, required }: JsonObject, kind: string): void {
    if (required === true) throw new Unimportable(`It needs the ${kind} "${textOf(name)}", which an agent may not set`);
    this.surroundings.notes.add(`The ${kind} "${textOf(name)}" is left out, since an agent may not set it`);
  }

  private addBody({ schema, isRequired, settings }: RequestBody): void {
    const fields = objectOf(schema.properties);
    const [names, required] = [Object.keys(fields), textsOf(schema.required)];
    const standsBesideOthers =
      names.length > 0 &&
      !schema.additionalProperties &&
      Object.keys(schema).every((keyword) => FLAT_KEYWORDS.includes(keyword)) &&
      names.every((name) => !this.properties.has(name) && name !== 'iecId') &&
      required.every((name) => isRequired && getOwn(fields, name) !== undefined);
    if (standsBesideOthers) {
      for (const [name, field] of Object.entries(fields)) this.add(name, 'body', field, required.includes(name));
      this.settings.body = settings;
    } else {
      this.settings.body = { ...settings, parameter: this.add('body', 'request', schema, isRequired) };
    }
  }
}
