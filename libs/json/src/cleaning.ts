import type { Json, JsonObject } from './json-value.js';
import { literalFault, MAX_DEPTH, numberFault } from './limits.js';
import { setOwn } from './own-property.js';

const NUMBER = /[-+.\deE]+/y;

export function cleanText(text: string): string {
  return text.replace(/[\0\p{Surrogate}]/gu, '\uFFFD');
}

/** Makes any value storable. What lies past the depth limit is kept as JSON text. */
export function cleanJson(value: unknown): Json {
  return clean(value, []);
}

/** A provider's reply, made storable; numbers that a double would change are kept as strings. */
export function parseProviderReply(text: string): Json | undefined {
  const json = text.startsWith('\uFEFF') ? text.slice(1) : text;
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch {
    return undefined;
  }
  const quoted = quoteUnstorable(json);
  return cleanJson(quoted === json ? value : JSON.parse(quoted));
}

/** Turns inexact numbers and too deep containers of a valid JSON text into strings. */
function quoteUnstorable(json: string): string {
  let output = '';
  let copied = 0;
  let depth = 0;
  let deepStart = 0;
  const quote = (start: number, end: number): void => {
    output += json.slice(copied, start) + JSON.stringify(json.slice(start, end));
    copied = end;
  };
  for (let at = 0; at < json.length; at++) {
    const character = json.charAt(at);
    if (character === '"') {
      for (at++; json[at] !== '"'; at++) if (json[at] === '\\') at++;
    } else if (character === '{' || character === '[') {
      if (depth++ === MAX_DEPTH) deepStart = at;
    } else if (character === '}' || character === ']') {
      if (--depth === MAX_DEPTH) quote(deepStart, at + 1);
    } else if (depth <= MAX_DEPTH && (character === '-' || (character >= '0' && character <= '9'))) {
      NUMBER.lastIndex = at;
      const literal = NUMBER.exec(json)?.[0] ?? character;
      if (literalFault(literal, Number(literal)) !== undefined) quote(at, at + literal.length);
      at += literal.length - 1;
    }
  }
  return output + json.slice(copied);
}

function clean(value: unknown, ancestors: object[]): Json {
  if (typeof value === 'string') return cleanText(value);
  if (typeof value === 'boolean') return value;
  if (typeof value === 'number' || typeof value === 'bigint') {
    return numberFault(Number(value)) === undefined ? Number(value) : String(value);
  }
  if (typeof value !== 'object' || value === null) return null;
  if (value instanceof Date) return value.toJSON();
  if (ancestors.includes(value)) return '[circular]';
  if (ancestors.length >= MAX_DEPTH) return flatten(value);
  ancestors.push(value);
  const cleaned = Array.isArray(value)
    ? Array.from(value, (item) => clean(item, ancestors))
    : cleanObject(value, ancestors);
  ancestors.pop();
  return cleaned;
}

function cleanObject(object: object, ancestors: object[]): JsonObject {
  const cleaned: JsonObject = {};
  let clashes = 0;
  for (const [key, value] of Object.entries(object)) {
    if (value === undefined) continue;
    const cleanKey = cleanText(key);
    let name = cleanKey;
    // Two keys can become one when cleaned; both values are kept.
    while (name !== key && (Object.hasOwn(cleaned, name) || Object.hasOwn(object, name))) {
      name = `${cleanKey}~${++clashes}`;
    }
    setOwn(cleaned, name, clean(value, ancestors));
  }
  return cleaned;
}

function flatten(value: object): string {
  try {
    return JSON.stringify(value, (_key, item: unknown) => (typeof item === 'bigint' ? String(item) : item));
  } catch {
    return '[nested too deeply]';
  }
}
