import type { Configuration } from '#configuration';
import { NoticeFailure, openNoticeCredential, type Platform } from '#runtime';
import type { DueNotice } from '#store';
import type { Wording } from './wording.js';

type MailServer = NonNullable<Configuration['approvals']['email']>;

function bodyOf({ title, sections, link }: Wording): string {
  const details = sections.map(({ label, text }) => `${label}: ${text}`);
  return [title, `Review it and decide in the console:\n${link}`, ...details].join('\n\n');
}

export async function sendEmail(
  platform: Platform,
  { host, security, port, from, credential }: MailServer,
  { id, organizationId, recipient }: DueNotice,
  wording: Wording,
  timeoutMs: number,
): Promise<void> {
  const secret =
    credential === undefined ? undefined : await openNoticeCredential(platform, organizationId, credential);
  const auth = secret && { user: secret('username'), pass: secret('password') };
  const outcome = await platform.egress.mail({
    host,
    port,
    security,
    auth,
    from: { name: 'Intentgate', address: from },
    to: recipient,
    subject: wording.title,
    text: bodyOf(wording),
    reference: id,
    timeoutMs,
  });
  if (outcome.kind === 'accepted') return;
  throw new NoticeFailure(auth ? outcome.message.replaceAll(auth.pass, '[secret]') : outcome.message);
}
