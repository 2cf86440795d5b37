import { parseStrictJson } from '#json';

/**
 * Whether a YAML number holds every digit that was written for it. JSON's grammar also rules out a postal code
 * such as 01234 and an address such as 0x00ff, which are text that YAML takes for a number.
 */
export function keepsItsDigits(written: string): boolean {
  const asJson = written
    .replace(/^[-+]/, '')
    .replace(/^\./, '0.')
    .replace(/\.(?!\d)/, '');
  return parseStrictJson(asJson).ok;
}
