import { RE2JS } from 're2js';

export const NOT_BLANK = '\\S';

export interface Pattern {
  test(text: string): boolean;
  toString(): string;
}

/** Matches in linear time; throws on what cannot, such as a look-ahead or a back-reference. */
export function compilePattern(source: string): Pattern {
  // One character class cannot backtrack, and unlike RE2's it knows the Unicode spaces.
  if (source === NOT_BLANK) return /\S/u;
  const compiled = RE2JS.compile(RE2JS.translateRegExp(source));
  // Ajv tells patterns apart by their text.
  return { test: (text) => compiled.test(text), toString: () => `re2:${source}` };
}
