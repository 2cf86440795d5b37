import { BUILT_IN_CAPABILITIES, compareVersions, compileCapability, type Capability } from '#catalog';
import type { Findings } from './findings.js';
import type { Sections } from './shape.js';

/** Each id's versions, ascending. */
export type Catalog = ReadonlyMap<string, Capability[]>;

const BUILT_INS = BUILT_IN_CAPABILITIES.map((definition) => {
  const compiled = compileCapability(definition);
  if (!compiled.ok) throw new Error(`Built-in capability ${definition.id} does not compile`);
  return compiled.value;
});

export function compileCatalog(entries: Sections['capabilities'], findings: Findings): Catalog {
  const capabilities = [...BUILT_INS];
  entries.forEach((entry, index) => {
    if (!entry) return;
    const { id, version } = entry;
    if (BUILT_INS.some(({ definition }) => definition.id === id && definition.version === version)) {
      findings.mistake(['capabilities', index, 'id'], `${id} ${version} is built in; choose another id or version`);
      return;
    }
    const compiled = compileCapability(entry);
    if (compiled.ok) capabilities.push(compiled.value);
    else findings.adopt(['capabilities', index], compiled.issues);
  });

  const catalog = new Map<string, Capability[]>();
  for (const capability of capabilities.sort((a, b) => compareVersions(a.definition.version, b.definition.version))) {
    const { id } = capability.definition;
    catalog.set(id, [...(catalog.get(id) ?? []), capability]);
  }
  return catalog;
}
