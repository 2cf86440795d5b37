import type { JsonObject } from '#json';
import { apiKeyCredential, bearerKey, credentialText, type Authorization, type Context } from '../kit/index.js';

export const credentialSchema: JsonObject = apiKeyCredential();

/** The key draws on the account's prepaid balance. */
export function authorize({ call }: Context): Authorization {
  return bearerKey(call);
}

export function isTestAccount({ call }: Context): boolean {
  return credentialText(call, 'apiKey').startsWith('vf_test_');
}
