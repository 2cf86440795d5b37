import type { ZodType } from 'zod';
import type { EgressOutcome, EgressReply } from '#egress';
import type { Json, JsonObject } from '#json';
import type { Call, FileContent } from '../connector.js';
import { replyJson } from '../reply-content.js';
import { secretsOf } from '../secrets.js';
import { answerFor, isSuccess } from '../status-mapping.js';
import { Halt, type Failure } from './halt.js';
import { contentOf, urlOf, type ProviderRequest } from './provider-request.js';

const MAX_FILE_BYTES = 20 * 1024 * 1024;
const MAX_REDIRECTS = 3;
const REDIRECTS = [301, 302, 303, 307, 308];

export interface ProviderReply extends EgressReply {
  /** Undefined where the body is not JSON or was cut. */
  json: Json | undefined;
  /** Halts unless the JSON has this shape. */
  read<Shape>(shape: ZodType<Shape>): Shape;
}

export interface Authorization {
  headers: Record<string, string>;
  /** Where signing in reveals the account's own address. */
  baseUrl?: string;
}

export interface Dialect {
  baseUrl: string;
  timeoutMs: number;
  authorize: () => Authorization | Promise<Authorization>;
  /** Sees every reply, with the failure that its status usually means (none for 2xx), and has the last word. */
  classify?: (reply: ProviderReply, usual: Failure | undefined) => Failure | undefined;
}

/** One attempt's dealings with a provider. Every method throws a `Halt` on failure. */
export class ProviderApi {
  private acted = false;
  private authorization?: Authorization;

  constructor(
    private readonly call: Call,
    private readonly dialect: Dialect,
  ) {}

  /** A request that has no outward effect (a read, a token, an unsent draft), so its failure is never `unknown`. */
  prepare(request: ProviderRequest): Promise<ProviderReply> {
    return this.exchange(request, false);
  }

  /** The request that carries out the action. */
  act(request: ProviderRequest): Promise<ProviderReply> {
    return this.exchange(request, true);
  }

  /** Fetches a file, following redirects without the credential. */
  async download(request: ProviderRequest): Promise<Buffer> {
    const fetching = { tolerate: REDIRECTS, maxReplyBytes: MAX_FILE_BYTES, headers: { accept: '*/*' } };
    let next: ProviderRequest = { ...fetching, ...request };
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const { status, headers, body, truncated } = await this.prepare(next);
      if (isSuccess(status)) {
        if (truncated && body.length > 0) throw Halt.rejected('FILE_TOO_LARGE', 'The file is larger than 20 MiB');
        if (body.length === 0) throw Halt.notSent('The file did not arrive');
        return body;
      }
      const from = urlOf(next, this.baseUrl);
      if (!headers.location || !URL.canParse(headers.location, from)) break;
      next = { ...fetching, url: new URL(headers.location, from).href };
    }
    throw Halt.rejected('PROVIDER_REJECTED', "The provider's redirects lead to no file");
  }

  /** A stored file, which must be of one of these types. */
  async file(fileId: string, contentTypes: string[]): Promise<FileContent> {
    const file = await this.call.files.read(fileId).catch(() => {
      throw Halt.notSent(`The file ${fileId} could not be read`);
    });
    if (!file) throw Halt.rejected('FILE_NOT_FOUND', `There is no file ${fileId}`);
    if (contentTypes.includes(file.contentType)) return file;
    throw Halt.rejected('FILE_TYPE_REFUSED', `The file is ${file.contentType}; send ${contentTypes.join(' or ')}`);
  }

  /** Saves a step for later attempts, and halts unless it was saved. */
  async record(step: JsonObject): Promise<void> {
    const saved = await this.call.progress.save(step).catch(() => false);
    if (!saved) throw Halt.notSent("This attempt's progress could not be saved");
  }

  /** What a halt proves, given what has been sent. */
  failureOf({ failure }: Halt): Failure {
    if (!this.acted || failure.kind === 'unknown') return failure;
    return { kind: 'unknown', message: `The action went out, but then: ${failure.message}` };
  }

  private get baseUrl(): string {
    return this.authorization?.baseUrl ?? this.dialect.baseUrl;
  }

  private async exchange(request: ProviderRequest, hasEffect: boolean): Promise<ProviderReply> {
    const outcome = await this.transmit(request);
    const hasIdempotencyKey = request.idempotencyHeader !== undefined;
    const answer = answerFor(outcome, { secrets: secretsOf(this.call), hasIdempotencyKey });
    const usual = answer.kind === 'succeeded' ? undefined : answer;
    const reply = replyIn(outcome);
    const failure = (reply && this.dialect.classify?.(reply, usual)) ?? usual;
    if (hasEffect && (!failure || failure.kind === 'unknown')) this.acted = true;
    if (reply && (!failure || request.tolerate?.includes(reply.status))) return reply;

    const cause = failure ?? { kind: 'unknown', message: 'No reply' };
    throw new Halt(hasEffect ? cause : withoutEffect(cause), reply?.status);
  }

  private async transmit(request: ProviderRequest): Promise<EgressOutcome> {
    const authorization = 'path' in request ? (this.authorization ??= await this.dialect.authorize()) : undefined;
    const content = contentOf(request);
    const headers = Object.entries({
      accept: 'application/json',
      'user-agent': 'Intentgate',
      ...(content && { 'content-type': content.type }),
      ...(request.idempotencyHeader !== undefined && { [request.idempotencyHeader]: this.call.iecId }),
      ...authorization?.headers,
      ...request.headers,
    }).map(([name, value]) => [name.toLowerCase(), value] as const);
    return this.call.egress.request({
      url: urlOf(request, this.baseUrl),
      method: request.method ?? (content ? 'POST' : 'GET'),
      headers: Object.fromEntries(headers),
      body: content?.body,
      timeoutMs: request.timeoutMs ?? this.dialect.timeoutMs,
      maxReplyBytes: request.maxReplyBytes,
    });
  }
}

/** A preparatory step says nothing about the action: neither that it may have happened, nor that it was judged. */
function withoutEffect(failure: Failure): Failure {
  if (failure.kind !== 'rejected') return { ...failure, kind: 'not_sent' };
  return { kind: 'rejected', code: failure.code, message: failure.message };
}

function replyIn(outcome: EgressOutcome): ProviderReply | undefined {
  if (outcome.kind === 'reply') return readable(outcome);
  if (outcome.kind !== 'lost' || outcome.status === undefined) return undefined;
  return readable({ kind: 'reply', status: outcome.status, headers: {}, body: Buffer.alloc(0), truncated: true });
}

function readable(reply: EgressReply): ProviderReply {
  let json: Json | undefined;
  return {
    ...reply,
    get json() {
      return (json ??= replyJson(reply));
    },
    read(shape) {
      const parsed = shape.safeParse(this.json);
      if (parsed.success) return parsed.data;
      const place = parsed.error.issues[0]?.path.join('.');
      throw Halt.notSent(`The provider's reply cannot be read${place ? ` at "${place}"` : ''}`);
    },
  };
}
