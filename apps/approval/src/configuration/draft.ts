import { compileConfiguration, readConfiguration, type Configuration } from '#configuration';
import { CONNECTORS } from '#connectors';
import { ApiError, type Platform } from '#runtime';

/** Reads and checks a whole document, JSON or YAML, without saving it. */
export async function compileDraft(
  { store }: Platform,
  organizationId: string,
  bytes: Uint8Array,
): Promise<Configuration> {
  const source = readConfiguration(bytes);
  if (!source.ok) throw ApiError.invalid('The configuration cannot be read', source.issues);
  const credentialNames = new Set((await store.credentials.list(organizationId)).map(({ name }) => name));
  const compiled = compileConfiguration(source.value, { connectors: CONNECTORS, credentialNames });
  if (!compiled.ok) throw ApiError.invalid('The configuration is not valid, so nothing was changed', compiled.issues);
  return compiled.value;
}
