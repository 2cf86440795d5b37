import { EvaluationError } from '@marcbachmann/cel-js';
import { RE2JS } from 're2js';
import { spend } from './work-meter.js';

const MAX_PATTERN_LENGTH = 1024;
const MAX_CACHED_PATTERNS = 2048;
const COMPILE_STEPS_PER_INSTRUCTION = 20;

const cache = new Map<string, RE2JS>();

/** Throws if the pattern is not RE2 syntax. */
export function compilePattern(pattern: string): RE2JS {
  let compiled = cache.get(pattern);
  if (!compiled) {
    if (pattern.length > MAX_PATTERN_LENGTH) throw new Error(`longer than ${MAX_PATTERN_LENGTH} characters`);
    compiled = RE2JS.compile(pattern);
    if (cache.size >= MAX_CACHED_PATTERNS) cache.clear();
    cache.set(pattern, compiled);
  }
  return compiled;
}

export function matchesInLinearTime(text: string, pattern: string): boolean {
  let compiled: RE2JS;
  try {
    compiled = compilePattern(pattern);
  } catch (cause) {
    throw new EvaluationError({ code: 'invalid_regular_expression', message: 'Invalid regular expression', cause });
  }
  // Compiling is charged even when cached, so that a verdict never depends on what ran before it.
  spend(compiled.programSize() * (COMPILE_STEPS_PER_INSTRUCTION + text.length / 256));
  return compiled.test(text);
}
