import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';

/** A tarball holds no links, and npm may not have run the install script that makes those of PostgreSQL's libraries. */
export function mendLibraryLinks(native: string): void {
  const list = join(native, 'pg-symlinks.json');
  if (!existsSync(list)) return;
  for (const { source, target } of JSON.parse(readFileSync(list, 'utf8')) as { source: string; target: string }[]) {
    const link = join(native, '..', target);
    if (existsSync(link)) continue;
    try {
      symlinkSync(relative(dirname(target), source), link);
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code === 'EEXIST') continue;
      const script = join(native, '../scripts/hydrate-symlinks.js');
      throw new Error(`The embedded PostgreSQL is not fully installed; as its owner, run \`node ${script}\``, {
        cause,
      });
    }
  }
}
