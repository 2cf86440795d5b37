export const CAPABILITY_ID_PATTERN = /^[a-z0-9_-]+\.[a-z0-9_-]+\.[a-z0-9_-]+$/;

const PATTERN_PART = /^(?:\*|[a-z0-9_-]+)$/;

export function splitCapabilityId(id: string): { domain: string; action: string; entity: string } {
  const [domain = '', action = '', entity = ''] = id.split('.');
  return { domain, action, entity };
}

/** `*` stands for one whole part; as the last part it stands for all that remain. */
export function isCapabilityPattern(text: string): boolean {
  const parts = text.split('.', 4);
  const complete = parts.length === 3 || (parts.length < 3 && parts.at(-1) === '*');
  return complete && parts.every((part) => PATTERN_PART.test(part));
}

export function matchesCapability(pattern: string, id: string): boolean {
  if (pattern === '*' || pattern === id) return true;
  if (!pattern.includes('*')) return false;
  const wanted = pattern.split('.');
  const parts = id.split('.');
  const complete = wanted.length === parts.length || (wanted.length < parts.length && wanted.at(-1) === '*');
  return complete && wanted.every((part, index) => part === '*' || part === parts[index]);
}
