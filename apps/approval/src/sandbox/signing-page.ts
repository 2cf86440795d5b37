import { createHash } from 'node:crypto';
import type { SigningView } from '#connectors';
import { escapeHtml } from '#json';
import { STYLE } from './signing-style.js';

export const MAX_SIGNATURE_LENGTH = 255;
export const MAX_REASON_LENGTH = 1000;

export const PAGE_POLICY = [
  "default-src 'none'",
  `style-src 'sha256-${createHash('sha256').update(STYLE).digest('base64')}'`,
  "form-action 'self'",
  "base-uri 'none'",
  "frame-ancestors 'none'",
].join('; ');

class Markup {
  constructor(readonly source: string) {}
}
type Part = Markup | Markup[] | string | number | false | undefined;

function sourceOf(part: Part): string {
  if (Array.isArray(part)) return part.map(sourceOf).join('');
  if (part instanceof Markup) return part.source;
  return escapeHtml(String(part || ''));
}

/** Escapes every value that is not itself markup. */
const markup = (literals: TemplateStringsArray, ...parts: Part[]) =>
  new Markup(literals.map((literal, index) => literal + sourceOf(parts[index])).join(''));

const LABELS: Record<string, string> = {
  waiting: 'Waiting',
  sent: 'Invited',
  viewed: 'Viewed',
  signed: 'Signed',
  declined: 'Declined',
};

const words = (text?: string) => text && markup`<p class="words" dir="auto">${text}</p>`;

function frame(title: string, content: Markup): string {
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Test: ${title}</title><style>${new Markup(STYLE)}</style></head>
<body><header><strong>Test document.</strong> Not legally binding.</header>
<main><h1 dir="auto">${title}</h1>${content}</main></body></html>`.source;
}

/** Undefined while it is this signer's turn. */
function standing({ status, you, parties, cancelReason }: SigningView): [string, string?] | undefined {
  if (status === 'completed') return ['Everyone has signed', 'The signed PDF ends with a certificate of this test.'];
  if (status === 'cancelled') return ['The sender withdrew this document', cancelReason];
  if (status === 'expired') return ['This document has expired', 'It can no longer be signed.'];
  if (status === 'declined') {
    const reason = parties.find((party) => party.status === 'declined')?.declineReason;
    return [you.status === 'declined' ? 'You declined' : 'Another signer declined', reason];
  }
  if (you.status === 'signed') return ['You have signed', 'Come back to this page for the PDF once the others have.'];
  return you.status === 'waiting'
    ? ['It is not your turn yet', 'Come back once those before you have signed.']
    : undefined;
}

function forms({ you }: SigningView, path: string): Markup {
  return markup`<section><h2>Your ${you.action === 'approve' ? 'approval' : 'signature'}</h2>
<form method="post" action="${path}"><label for="signature">Type your name</label>
<input id="signature" name="signature" dir="auto" autocomplete="name" required maxlength="${MAX_SIGNATURE_LENGTH}">
<button class="primary" name="decision" value="sign">${you.action === 'approve' ? 'Approve' : 'Sign'} test document</button></form>
<details><summary>I do not want to sign</summary><form method="post" action="${path}">
<label for="reason">Reason (optional)</label>
<textarea id="reason" name="reason" dir="auto" rows="3" maxlength="${MAX_REASON_LENGTH}"></textarea>
<button name="decision" value="decline">Decline</button></form></details></section>`;
}

export function signingPage(view: SigningView, path: string, fault?: string): string {
  const { title, subject, message, reminder, text, you, parties, status, expiresAt } = view;
  const notice = standing(view);
  const notes = [subject === title ? undefined : subject, message, reminder].filter(Boolean).join('\n\n');
  const rows = parties.map(
    ({ name, role, email, status: own }) => markup`<li><div><bdi>${name}</bdi>
<small>${role && markup`<bdi>${role}</bdi> · `}${email}</small></div><span class="${own}">${LABELS[own] ?? 'Not signed'}</span></li>`,
  );
  const deadline = !notice && expiresAt && ` · sign by ${expiresAt.slice(0, 10)} ${expiresAt.slice(11, 16)} UTC`;
  const signed = status === 'completed';
  return frame(
    title,
    markup`<p class="soft">For <bdi>${you.name}</bdi>${deadline}</p>
${fault && markup`<section class="fault" role="alert">${fault}</section>`}
${
  notice &&
  markup`<section role="status"><h2>${notice[0]}</h2>${words(notice[1])}
${signed && markup`<a class="button primary" href="${path}/document.pdf">Download the signed PDF</a>`}</section>`
}
${notes && markup`<section><h2>From the sender</h2>${words(notes)}</section>`}
${
  (text || !signed) &&
  markup`<section><h2>Document</h2>
${text && markup`<div class="paper words" dir="auto" tabindex="0" role="group" aria-label="Text of the document">${text}</div>`}
${!signed && markup`<a class="button" href="${path}/document.pdf">Download the PDF</a>`}</section>`
}
${!notice && forms(view, path)}
<section><h2>Signers</h2><ol>${rows}</ol></section>`,
  );
}

export const messagePage = (title: string, message: string) => frame(title, markup`<p class="soft">${message}</p>`);
