import { fieldPath } from '#json';
import { Halt } from '../kit/index.js';
import type { Fields, Signer, Template } from '../signing/index.js';

/** The values for those fields that the template has, in Paraph's words. */
export function inputsOf(fields: Fields, template: Template): Record<string, string> {
  const inputs = Object.entries(fields).flatMap(([name, value]) => {
    const field = template.fields?.find((one) => one.name === name);
    if (!field) return [];
    const isCheckbox = field.type === 'checkbox';
    if (isCheckbox && typeof value === 'boolean') return [[name, value ? 'checked' : 'unchecked'] as const];
    if (typeof value === 'string' && (!isCheckbox || /^(un)?checked$/.test(value))) return [[name, value] as const];
    const expected = isCheckbox ? 'true or false, since this is a checkbox' : 'text';
    throw Halt.rejected('PARAMETER_REFUSED', `${fieldPath(['parameters', 'fields', name])}: Expected ${expected}`);
  });
  return Object.fromEntries(inputs);
}

/** Paraph keys signers by the labels of the template's placements, each of which must be taken exactly once. */
export function signersByRole(signers: Signer[], { roles = [] }: Template, preferred: string[]): object {
  const refused = (problem: string) =>
    Halt.rejected('PARAMETER_REFUSED', `${problem}; the roles with a signature placement are ${JSON.stringify(roles)}`);
  const unnamed = [...new Set([...preferred, ...roles])].filter((role) => !signers.some((one) => one.role === role));
  const open = new Set(roles);
  const entries = signers.map(({ email, role = unnamed.shift(), providerOptions }, place) => {
    if (role === undefined || !open.delete(role))
      throw refused(`parameters.signers[${place}].role: No such role is free`);
    return [role, { email, override_signature_url: providerOptions?.signatureImageUrl }] as const;
  });
  const [left] = open;
  if (left !== undefined) throw refused(`parameters.signers: No one takes the role "${left}"`);
  return Object.fromEntries(entries);
}
