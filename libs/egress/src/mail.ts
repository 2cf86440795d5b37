import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { Readable } from 'node:stream';
import type { AddressGuard } from './address-guard.js';
import type { MailOutcome, MailRequest } from './egress.js';
import { guardedLookup, TargetRefusedError } from './target.js';

const USUAL_PORTS = { starttls: 587, tls: 465, none: 25 };

interface Surroundings {
  guard: AddressGuard;
  maySend: () => boolean;
  /** Those in use, for closing the client. */
  sockets: Set<Socket>;
}

export async function sendMail(request: MailRequest, { guard, maySend, sockets }: Surroundings): Promise<MailOutcome> {
  const { host, security, port = USUAL_PORTS[security], from, reference, timeoutMs } = request;
  const refusal = isIP(host) ? guard(host) : undefined;
  if (refusal !== undefined) return { kind: 'refused', message: refusal };
  const messageId = `<${reference}@${from.address.split('@')[1]}>`;
  const bytes = await compose(request, messageId);

  let written = false;
  // Read only once the server has agreed to DATA, which is the last moment at which nothing has happened.
  const message = new Readable({
    read() {
      if (!maySend()) return void this.destroy(new Error('The right to send the mail had lapsed'));
      written = true;
      this.push(bytes);
      this.push(null);
    },
  });

  // The socket is ours, so that it dials only what the guard permits and ends at one deadline.
  const signal = AbortSignal.timeout(timeoutMs);
  const socket = connect({ host, port, lookup: guardedLookup(guard), signal });
  sockets.add(socket);
  const broken = new Promise<never>((_, reject) => socket.on('error', reject));
  try {
    await Promise.race([once(socket, 'connect'), broken]);
    await Promise.race([converse(socket, { ...request, port }, message), broken]);
    return { kind: 'accepted', messageId };
  } catch (error) {
    if (error instanceof TargetRefusedError) return { kind: 'refused', message: error.message };
    const { responseCode = 0, message: cause } = error as Error & { responseCode?: number };
    if (responseCode >= 500 && responseCode < 600) return { kind: 'declined', message: cause };
    if (responseCode >= 400 && responseCode < 500) return { kind: 'not_sent', message: cause };
    const words = signal.aborted ? 'The mail server did not answer in time' : cause;
    return { kind: written ? 'lost' : 'not_sent', message: words };
  } finally {
    message.destroy();
    socket.destroy();
    sockets.delete(socket);
  }
}

async function compose({ from, to, subject, text }: MailRequest, messageId: string): Promise<Buffer> {
  const { default: MailComposer } = await import('nodemailer/lib/mail-composer');
  const headers = { 'Auto-Submitted': 'auto-generated' };
  return new MailComposer({ from, to: { name: '', address: to }, subject, text, messageId, headers }).compile().build();
}

/** One conversation with no pool and no retry, which a nodemailer transport could add. */
async function converse(connection: Socket, request: MailRequest, message: Readable): Promise<void> {
  const { default: SmtpConnection } = await import('nodemailer/lib/smtp-connection');
  const { host, port, security, auth, from, to } = request;
  const tls = { secure: security === 'tls', requireTLS: security === 'starttls', ignoreTLS: security === 'none' };
  const smtp = new SmtpConnection({ host, port, connection, ...tls });
  connection.once('close', () => setImmediate(() => smtp.close()));
  await new Promise<void>((resolve, reject) => {
    const then = (next: () => void) => (error?: Error | null) => (error ? reject(error) : next());
    const send = () => smtp.send({ from: from.address, to: [to] }, message, then(resolve));
    smtp.on('error', reject);
    smtp.on('end', () => setImmediate(() => reject(new Error('The mail server closed the connection'))));
    smtp.connect(then(() => (auth && smtp.allowsAuth ? smtp.login(auth, then(send)) : send())));
  });
  smtp.quit();
}
