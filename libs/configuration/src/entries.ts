import { fieldPath, isJsonObject, type Json, type JsonObject } from '#json';
import type { Findings } from './findings.js';
import { ENTRY_KEYS } from './schema/document.js';

/** A section's entries, whether or not they are well formed. */
export function entriesOf(document: JsonObject, section: string): Json[] {
  const entries = document[section];
  return Array.isArray(entries) ? entries : [];
}

/** Such as `sales-bot` or `finance.create.refund@1.0.0`. */
export function identityOf(entry: Json, keys: readonly string[]): string | undefined {
  if (!isJsonObject(entry)) return undefined;
  const parts = keys.map((key) => entry[key]);
  return parts.every((part) => typeof part === 'string') ? parts.join('@') : undefined;
}

export function reportDuplicates(document: JsonObject, findings: Findings): void {
  // A verdict names any of these as its `ruleId`, so they share one set of ids.
  const policyIds = new Map<string, string>();
  for (const [section, keys] of ENTRY_KEYS) {
    const places = ['rules', 'limits', 'budgets'].includes(section) ? policyIds : new Map<string, string>();
    entriesOf(document, section).forEach((entry, index) => {
      const identity = identityOf(entry, keys);
      if (identity === undefined) return;
      const first = places.get(identity);
      if (first === undefined) places.set(identity, fieldPath([section, index]));
      else findings.mistake([section, index, keys[0]], `"${identity}" is already in ${first}`);
    });
  }
}
