import type { JsonObject } from '#json';
import { Unimportable } from '../import-result.js';
import type { Operation } from './operations.js';
import { listOf, objectOf, textOf, textsOf, type Specification } from './specification.js';

export function baseUrlOf({ root, isSwagger }: Specification, { definition, pathItem }: Operation): string {
  let urls: string[];
  if (isSwagger) {
    const schemes = textsOf(definition.schemes ?? root.schemes);
    const scheme = schemes.includes('http') && !schemes.includes('https') ? 'http' : 'https';
    urls = root.host ? [`${scheme}://${textOf(root.host)}${textOf(root.basePath)}`] : [];
  } else {
    const servers = [definition, pathItem, root].map((level) => listOf(level.servers)).find((list) => list.length > 0);
    urls = (servers ?? []).map(objectOf).map(({ url, variables }) =>
      textOf(url).replace(/\{([^{}]+)\}/g, (whole, name: string) => {
        const value = objectOf(objectOf(variables)[name]).default;
        return typeof value === 'string' || typeof value === 'number' ? String(value) : whole;
      }),
    );
  }
  const url = urls.find((one) => /^https?:\/\/[^{}]+$/i.test(one));
  if (url === undefined) throw new Unimportable('The specification has no full address for it; give a base URL');
  return url;
}

function authFor(scheme: JsonObject, scopes: string[], baseUrl: string): JsonObject | undefined {
  const kind = textOf(scheme.type === 'http' ? scheme.scheme : scheme.type).toLowerCase();
  if (kind === 'basic' || kind === 'bearer') return { type: kind };
  if (kind === 'apikey') return scheme.in === 'header' ? { type: 'header', name: textOf(scheme.name) } : undefined;
  if (kind !== 'oauth2' && kind !== 'openidconnect') return undefined;
  const flow = scheme.flow === 'application' ? scheme : objectOf(objectOf(scheme.flows).clientCredentials);
  const tokenUrl = textOf(flow.tokenUrl);
  // The other flows need a person, who stores the token that they get.
  if (!tokenUrl || !URL.canParse(tokenUrl, baseUrl)) return { type: 'bearer' };
  return {
    type: 'oauth2',
    tokenUrl: new URL(tokenUrl, baseUrl).href,
    ...(scopes.length > 0 && { scope: scopes.join(' ') }),
  };
}

/** The first of the operation's alternatives that the `http` connector can present. */
export function securityOf(
  specification: Specification,
  { definition }: Operation,
  baseUrl: string,
): { auth?: JsonObject; isRequired: boolean } {
  const { root } = specification;
  const schemes = objectOf(root.securityDefinitions ?? objectOf(root.components).securitySchemes);
  const alternatives = listOf(definition.security ?? root.security).map((one) => Object.entries(objectOf(one)));
  const isRequired = alternatives.length > 0 && alternatives.every((needs) => needs.length > 0);
  const auth = alternatives
    .filter((needs) => needs.length === 1)
    .flat()
    .map(([name, scopes]) => authFor(specification.resolve(schemes[name]), textsOf(scopes), baseUrl))
    .find(Boolean);
  if (auth || !isRequired) return { auth, isRequired };
  const names = alternatives.map((needs) => needs.map(([name]) => name).join(' with ')).join(', or ');
  throw new Unimportable(
    `It is secured by ${names}; only one key in a header, basic, bearer or OAuth 2 can be presented`,
  );
}
