import { once } from 'node:events';
import { connect, isIP } from 'node:net';
import type { Configuration } from '#configuration';
import { createAddressGuard, guardedLookup } from '#egress';
import { NoticeFailure, openNoticeCredential, type Platform } from '#runtime';
import type { DueNotice } from '#store';
import type { Wording } from './wording.js';

type MailServer = NonNullable<Configuration['approvals']['email']>;

const USUAL_PORTS = { starttls: 587, tls: 465, none: 25 };

function bodyOf({ title, sections, link }: Wording): string {
  const details = sections.map(({ label, text }) => `${label}: ${text}`);
  return [title, `Review it and decide in the console:\n${link}`, ...details].join('\n\n');
}

export async function sendEmail(
  platform: Platform,
  { host, security, port = USUAL_PORTS[security], from, credential }: MailServer,
  { id, organizationId, recipient }: DueNotice,
  wording: Wording,
  timeoutMs: number,
): Promise<void> {
  const guard = createAddressGuard(platform.settings.allowTargets);
  const refusal = isIP(host) ? guard(host) : undefined;
  if (refusal !== undefined) throw new NoticeFailure(refusal);
  const secret =
    credential === undefined ? undefined : await openNoticeCredential(platform, organizationId, credential);
  const auth = secret && { user: secret('username'), pass: secret('password') };
  const { createTransport } = await import('nodemailer');

  // The socket is ours, so that it dials only what the guard permits and ends at one deadline.
  const signal = AbortSignal.timeout(timeoutMs);
  const connection = connect({ host, port, lookup: guardedLookup(guard), signal });
  const broken = new Promise<never>((_, reject) => connection.on('error', reject));
  try {
    await Promise.race([once(connection, 'connect'), broken]);
    const tls = { secure: security === 'tls', requireTLS: security === 'starttls', ignoreTLS: security === 'none' };
    const sending = createTransport({ host, port, connection, auth, ...tls }).sendMail({
      from: { name: 'Intentgate', address: from },
      to: { name: '', address: recipient },
      subject: wording.title,
      text: bodyOf(wording),
      // The same on every attempt, so that mailboxes can drop a second copy.
      messageId: `<${id}@${from.split('@')[1]}>`,
      headers: { 'Auto-Submitted': 'auto-generated' },
    });
    await Promise.race([sending, broken]);
  } catch (error) {
    const message = signal.aborted ? 'The mail server did not answer in time' : (error as Error).message;
    throw new NoticeFailure(auth ? message.replaceAll(auth.pass, '[secret]') : message);
  } finally {
    connection.destroy();
  }
}
