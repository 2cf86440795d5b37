/** Semantic-version order: negative when `a` is older, positive when newer, otherwise 0. */
export function compareVersions(a: string, b: string): number {
  const [left, right] = [parse(a), parse(b)];
  return (
    compareParts(left.release, right.release) ||
    Number(left.preRelease.length === 0) - Number(right.preRelease.length === 0) ||
    compareParts(left.preRelease, right.preRelease)
  );
}

function parse(version: string): { release: string[]; preRelease: string[] } {
  const [release = '', ...rest] = (version.split('+')[0] ?? '').split('-');
  return { release: release.split('.'), preRelease: rest.length === 0 ? [] : rest.join('-').split('.') };
}

function compareParts(left: string[], right: string[]): number {
  for (const [index, a] of left.entries()) {
    const b = right[index];
    if (b === undefined) return 1;
    if (a === b) continue;
    const [aIsNumber, bIsNumber] = [/^\d+$/.test(a), /^\d+$/.test(b)];
    if (aIsNumber !== bIsNumber) return aIsNumber ? -1 : 1;
    if (aIsNumber && a.length !== b.length) return Math.sign(a.length - b.length);
    return a < b ? -1 : 1;
  }
  return left.length < right.length ? -1 : 0;
}
