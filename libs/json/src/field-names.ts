import { distance } from 'fastest-levenshtein';

const PLAIN_KEY = /^[\p{L}_$][\p{L}\p{N}_$-]*$/u;
const MAX_NAME_LENGTH = 200;

/** `parameters.items[2].id`. Odd keys are quoted and escaped, so a path is itself always safe to store. */
export function fieldPath(segments: readonly (string | number)[]): string {
  let path = '';
  for (const segment of segments) {
    if (typeof segment === 'number') path += `[${segment}]`;
    else if (segment.length > MAX_NAME_LENGTH) path += `[${JSON.stringify(`${segment.slice(0, MAX_NAME_LENGTH)}…`)}]`;
    else if (PLAIN_KEY.test(segment)) path += path === '' ? segment : `.${segment}`;
    else path += `[${JSON.stringify(segment)}]`;
  }
  return path;
}

/** The candidate that `name` probably misspells, if any is close enough. */
export function nearestName(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length > MAX_NAME_LENGTH) return undefined;
  const wanted = fold(name);
  let nearest: string | undefined;
  let limit = wanted.length < 4 ? Math.floor(wanted.length / 2) : Math.min(3, Math.ceil((wanted.length + 1) / 4));
  for (const candidate of candidates) {
    const edits = distance(wanted, fold(candidate));
    if (edits > limit) continue;
    nearest = candidate;
    limit = edits - 1;
  }
  return nearest;
}

function fold(name: string): string {
  return name.toLowerCase().replace(/[_-]/g, '');
}
