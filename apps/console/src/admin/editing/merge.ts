import { isRecord, own } from '../../components/json-schema.js';
import { identityOf, isKeyedList, isSame } from './document.js';

/** Applies what changed from `base` to `mine` on top of `theirs`. Where both changed one value, mine stands. */
export function merge(base: unknown, mine: unknown, theirs: unknown, path = ''): unknown {
  if (isSame(base, mine)) return theirs;
  if (isSame(base, theirs)) return mine;
  if (isKeyedList(path)) return mergeEntries(base, mine, theirs, path);
  if (!isRecord(mine) || !isRecord(theirs)) return mine;
  const old = isRecord(base) ? base : {};
  return Object.fromEntries(
    Object.keys({ ...theirs, ...mine })
      .map(
        (name) =>
          [name, merge(own(old, name), own(mine, name), own(theirs, name), path ? `${path}.${name}` : name)] as const,
      )
      .filter(([, value]) => value !== undefined),
  );
}

function mergeEntries(base: unknown, mine: unknown, theirs: unknown, path: string): unknown[] {
  const named = (list: unknown) =>
    new Map((Array.isArray(list) ? list : []).map((entry: unknown) => [identityOf(path, entry), entry]));
  const [old, ours, others] = [named(base), named(mine), named(theirs)];
  const keptOrder = isSame(
    [...old.keys()].filter((key) => ours.has(key)),
    [...ours.keys()].filter((key) => old.has(key)),
  );
  const order = keptOrder ? [...others.keys(), ...ours.keys()] : [...ours.keys(), ...others.keys()];
  return [...new Set(order)]
    .map((key) => merge(old.get(key), ours.get(key), others.get(key), `${path}[]`))
    .filter((entry) => entry !== undefined);
}
