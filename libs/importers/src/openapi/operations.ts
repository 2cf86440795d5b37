import { isJsonObject, type Json, type JsonObject } from '#json';
import { Unimportable, type SkippedEntry } from '../import-result.js';
import type { Nameable } from '../naming.js';
import { listOf, objectOf, textOf, textsOf, type Specification } from './specification.js';

export interface Operation extends Nameable {
  method: string;
  path: string;
  id: string;
  tags: string[];
  definition: JsonObject;
  pathItem: JsonObject;
}

const ACTIONS = new Map([
  ...Object.entries({ get: 'get', post: 'post', put: 'update', patch: 'update', delete: 'delete' }),
  ...['head', 'options', 'trace'].map((method) => [method, method] as const),
]);

export function operationsOf(specification: Specification): { operations: Operation[]; unreadable: SkippedEntry[] } {
  const operations: Operation[] = [];
  const unreadable: SkippedEntry[] = [];
  for (const [path, written] of Object.entries(objectOf(specification.root.paths))) {
    if (path.startsWith('x-')) continue;
    try {
      operations.push(...operationsAt(path, specification.resolve(written)));
    } catch (error) {
      if (!(error instanceof Unimportable)) throw error;
      unreadable.push({ source: path, reason: error.message });
    }
  }
  return { operations: operations.sort((a, b) => (a.key < b.key ? -1 : 1)), unreadable };
}

function* operationsAt(path: string, pathItem: JsonObject): Iterable<Operation> {
  for (const [method, fallbackAction] of ACTIONS) {
    const definition = pathItem[method];
    if (!isJsonObject(definition)) continue;
    const id = textOf(definition.operationId);
    const place = path.replace(/^(\/(api|v\d+)(?=\/))+/, '').replaceAll('{', ' by ');
    yield {
      key: `${method.toUpperCase()} ${path}`,
      name: /[a-z]/i.test(id) ? id : `${fallbackAction} ${place}`,
      fallbackAction,
      readOnly: method === 'get',
      method: method.toUpperCase(),
      path,
      id,
      tags: textsOf(definition.tags),
      definition,
      pathItem,
    };
  }
}

/** The operation's own replace those of its path. */
export function parametersOf(specification: Specification, { pathItem, definition }: Operation): JsonObject[] {
  const written: Json[] = [...listOf(pathItem.parameters), ...listOf(definition.parameters)];
  const byPlace = new Map<string, JsonObject>();
  for (const parameter of written.map((one) => specification.resolve(one))) {
    const [place, name] = [textOf(parameter.in), textOf(parameter.name)];
    if (!place || !name) throw new Unimportable('A parameter lacks its "name" or its "in"');
    byPlace.set(`${place} ${place === 'header' ? name.toLowerCase() : name}`, parameter);
  }
  return [...byPlace.values()];
}
