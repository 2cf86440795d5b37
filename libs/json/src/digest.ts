import { hash } from 'node:crypto';
import canonicalize from 'canonicalize';

export function sha256(text: string | Uint8Array): string {
  return hash('sha256', text, 'hex');
}

/** RFC 8785: equal values give equal text, whatever the order of their keys. */
export function canonicalJson(value: unknown): string {
  return canonicalize(value) ?? 'null';
}

export function digestOf(value: unknown): string {
  return sha256(canonicalJson(value));
}
