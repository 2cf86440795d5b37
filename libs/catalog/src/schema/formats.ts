import type { Format } from 'ajv';
import { fullFormats } from 'ajv-formats/dist/formats.js';
import { FILE_ID_PATTERN } from './file-id.js';

/** The library's expressions backtrack, so each sees only text of a length that the format can sensibly have. */
const DEFAULT_MAX_LENGTH = 256;
const MAX_LINK_LENGTH = 8192;
const LONG_FORMATS = ['uri', 'uri-reference', 'uri-template', 'regex', 'json-pointer', 'json-pointer-uri-fragment'];

/** Common in published schemas, and descriptive only. */
const UNCHECKED_FORMATS = [
  ...['idn-email', 'idn-hostname', 'iri', 'iri-reference', 'decimal', 'currency', 'phone', 'unix-time'],
  ...['int8', 'int16', 'uint8', 'uint16', 'uint32', 'uint64', 'html', 'markdown'],
];

export const FORMATS: Record<string, Format> = {
  ...Object.fromEntries(Object.entries(fullFormats).map(([name, format]) => [name, bounded(name, format)])),
  ...Object.fromEntries(UNCHECKED_FORMATS.map((name) => [name, true])),
  url: (text) => text.length <= MAX_LINK_LENGTH && /^(?:https?|ftp):\/\/\S+$/i.test(text) && URL.canParse(text),
  'file-id': (text) => FILE_ID_PATTERN.test(text),
  byte: (text) => text.length % 4 === 0 && !/[^A-Za-z0-9+/]/.test(text.replace(/==?$/, '')),
};

function bounded(name: string, format: Format): Format {
  if (typeof format !== 'object' && typeof format !== 'function') return format;
  if ('type' in format && format.type === 'number') return format;
  const check = ('validate' in format ? format.validate : format) as RegExp | ((text: string) => boolean);
  const maxLength = LONG_FORMATS.includes(name) ? MAX_LINK_LENGTH : DEFAULT_MAX_LENGTH;
  return (text: string) => text.length <= maxLength && (typeof check === 'function' ? check(text) : check.test(text));
}
