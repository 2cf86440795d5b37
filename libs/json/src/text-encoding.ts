import type { Checked } from './json-value.js';

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be';

const SNIFFED_BYTES = 512;
const utf8 = new TextDecoder('utf-8', { fatal: true });

/** Reads UTF-8 or UTF-16, and drops a byte-order mark. */
export function decodeText(bytes: Uint8Array): Checked<string> {
  if (isUtf32(bytes)) return refusal('The text is in UTF-32; save it as UTF-8');
  const encoding = encodingOf(bytes);
  try {
    return {
      ok: true,
      value: (encoding === 'utf-8' ? utf8 : new TextDecoder(encoding, { fatal: true })).decode(bytes),
    };
  } catch {
    return encoding === 'utf-8' ? explainUtf8(bytes) : explainUtf16(bytes, encoding);
  }
}

function isUtf32(bytes: Uint8Array): boolean {
  if (bytes.length < 4) return false;
  const [a, b, c, d] = [bytes[0], bytes[1], bytes[2], bytes[3]];
  const littleEndian = c === 0 && d === 0 && (b === 0 ? a !== 0 : a === 0xff && b === 0xfe);
  const bigEndian = a === 0 && b === 0 && (c === 0 ? d !== 0 : c === 0xfe && d === 0xff);
  return littleEndian || bigEndian;
}

export function encodingOf(bytes: Uint8Array): Encoding {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // JSON and YAML open with an ASCII character, of which UTF-16 makes one byte zero.
  if (bytes.length < 2 || (bytes[0] === 0) === (bytes[1] === 0)) return 'utf-8';
  const high = bytes[0] === 0 ? 0 : 1;
  const sample = bytes.subarray(0, SNIFFED_BYTES);
  const zeros = sample.filter((byte, index) => byte === 0 && index % 2 === high).length;
  if (zeros < 2 && bytes.length > 2) return 'utf-8';
  return high === 0 ? 'utf-16be' : 'utf-16le';
}

function explainUtf8(bytes: Uint8Array): Checked<string> {
  const replaced = Buffer.from(new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes));
  let offset = 0;
  while (offset < bytes.length && bytes[offset] === replaced[offset]) offset++;
  // A broken sequence can open with the same bytes as the replacement character.
  while (offset > 0 && ((replaced[offset] ?? 0) & 0xc0) === 0x80) offset--;
  const line = bytes.subarray(0, offset).reduce((count, byte) => count + Number(byte === 0x0a), 1);
  const byte = (bytes[offset] ?? 0).toString(16).toUpperCase();
  return refusal(
    `Not valid UTF-8: byte 0x${byte} at offset ${offset}, line ${line}. The text is cut short or in another encoding, such as Windows-1252; save it as UTF-8`,
    line,
  );
}

function explainUtf16(bytes: Uint8Array, encoding: Encoding): Checked<string> {
  if (bytes.length % 2 === 1) {
    return refusal(`Not valid UTF-16: the text ends in half a character at offset ${bytes.length - 1}`);
  }
  const copy = Buffer.from(bytes);
  const text = (encoding === 'utf-16be' ? copy.swap16() : copy).toString('utf16le');
  const index = text.search(/\p{Surrogate}/u);
  const line = text.slice(0, index).split('\n').length;
  return refusal(`Not valid UTF-16: a lone surrogate at offset ${index * 2}, line ${line}`, line);
}

function refusal(message: string, line?: number): Checked<string> {
  return { ok: false, issues: [{ field: 'body', message, ...(line === undefined ? {} : { line }) }] };
}
