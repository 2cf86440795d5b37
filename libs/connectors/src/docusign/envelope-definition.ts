import { Halt } from '../kit/index.js';
import { resolveDocument, titleOf, type ContractTerms, type Fields, type Signer } from '../signing/index.js';
import type { DocusignContext } from './authorization.js';
import { documentOf, readRoles, storedDocument, type Role } from './templates.js';

/** The body that makes a draft, and the names in `fields` for which the document has no place. */
export async function defineEnvelope(terms: ContractTerms, { api, call, settings }: DocusignContext) {
  const source = resolveDocument(terms.document, settings);
  const labels = Object.entries(terms.metadata ?? {}).map(([name, value]) => ({ name, value, show: 'false' }));
  const envelope = {
    status: 'created',
    transactionId: call.iecId,
    emailSubject: terms.subject ?? terms.title ?? (source.kind === 'template' ? undefined : titleOf(terms)),
    emailBlurb: terms.message,
    notification: notificationOf(terms),
    customFields: labels.length > 0 ? { textCustomFields: labels } : undefined,
  };
  if (source.kind === 'template') {
    const { templateRoles, unmatchedFields } = fillRoles(terms, await readRoles(api, source.id), source.roles);
    return { json: { ...envelope, templateId: source.id, templateRoles }, unmatchedFields };
  }
  const name = titleOf(terms);
  const document =
    source.kind === 'file'
      ? await storedDocument(api, name, source.fileId)
      : documentOf(name, 'txt', Buffer.from(source.text));
  const who = (action: Signer['action']) =>
    terms.signers.flatMap((signer, index) =>
      (signer.action ?? 'sign') === action
        ? { ...recipientOf(signer, terms), recipientId: String(index + 1), routingOrder: String(signer.order ?? 1) }
        : [],
    );
  return {
    json: { ...envelope, documents: [document], recipients: { signers: who('sign'), carbonCopies: who('copy') } },
    unmatchedFields: [],
  };
}

function notificationOf({ expiresInDays, remindAfterDays }: ContractTerms) {
  if (!expiresInDays && !remindAfterDays) return undefined;
  return {
    useAccountDefaults: 'false',
    ...(expiresInDays && {
      expirations: { expireEnabled: 'true', expireAfter: String(expiresInDays), expireWarn: '0' },
    }),
    ...(remindAfterDays && {
      reminders: { reminderEnabled: 'true', reminderDelay: String(remindAfterDays), reminderFrequency: '0' },
    }),
  };
}

function recipientOf({ name, email, role, accessCode, action }: Signer, { embedded }: ContractTerms) {
  return { name, email, roleName: role, accessCode, clientUserId: embedded && action !== 'copy' ? email : undefined };
}

function fillRoles(terms: ContractTerms, roles: Role[], boundRoles: string[]) {
  const missing = boundRoles.find((bound) => !roles.some(({ name }) => name === bound));
  if (missing !== undefined) {
    throw Halt.rejected('PROVIDER_REJECTED', `The binding names the role "${missing}", which the template lacks`);
  }
  const taken = new Set(terms.signers.map(({ role }) => role));
  const inTurn =
    boundRoles.length > 0 ? boundRoles.flatMap((bound) => roles.filter(({ name }) => name === bound)) : roles;
  const isOrdered = terms.signers.some(({ order }) => order !== undefined);
  const placed = new Set<string>();
  const unmatched: string[] = [];
  const templateRoles = terms.signers.map((signer, index) => {
    const fits = ({ signs }: Role) => signs === (signer.action !== 'copy');
    const role =
      signer.role === undefined
        ? inTurn.find((free) => fits(free) && !taken.has(free.name))
        : roles.find((named) => fits(named) && named.name === signer.role);
    if (!role) {
      const names = roles
        .filter(fits)
        .map(({ name }) => name)
        .join(', ');
      throw Halt.rejected(
        'PARAMETER_REFUSED',
        `parameters.signers[${index}].role: No role fits; the template has ${names || 'none'}`,
      );
    }
    taken.add(role.name);
    for (const { label } of role.tabs) placed.add(label);
    unmatched.push(
      ...Object.keys(signer.fields ?? {}).filter((name) => !role.tabs.some(({ label }) => label === name)),
    );
    return {
      ...recipientOf({ ...signer, role: role.name }, terms),
      routingOrder: isOrdered ? String(signer.order ?? 1) : undefined,
      tabs: tabsOf(role, { ...terms.fields, ...signer.fields }),
    };
  });
  unmatched.push(...Object.keys(terms.fields ?? {}).filter((name) => !placed.has(name)));
  return { templateRoles, unmatchedFields: [...new Set(unmatched)] };
}

function tabsOf({ tabs }: Role, values: Fields) {
  const filled: Record<string, object[]> = {};
  for (const { kind, label } of tabs.filter((tab) => Object.hasOwn(values, tab.label))) {
    const value = String(values[label]);
    if (kind === 'checkboxTabs' && value !== 'true' && value !== 'false') {
      throw Halt.rejected('PARAMETER_REFUSED', `parameters.fields: "${label}" is a checkbox; give true or false`);
    }
    (filled[kind] ??= []).push({ tabLabel: label, [kind === 'checkboxTabs' ? 'selected' : 'value']: value });
  }
  return filled;
}
