import { Controller, HttpCode, Param, Post, Req } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { CONNECTORS } from '#connectors';
import {
  ApiError,
  bindingAt,
  openCredential,
  Platform,
  Public,
  recordContractEvent,
  recordContractHint,
} from '#runtime';

const CALLBACKS_PER_MINUTE = 6000;
const MAX_REPORTS_PER_CALLBACK = 1000;
const CREDENTIAL_RETRY_MS = 60_000;

const textsOf = (fields: unknown): Record<string, string> =>
  Object.fromEntries(
    Object.entries(fields ?? {}).filter((entry): entry is [string, string] => typeof entry[1] === 'string'),
  );

@Controller('hooks/v1/contracts')
export class ContractCallbacksController {
  constructor(private readonly platform: Platform) {}

  /** The answer is the same whether or not the contract is one of ours. */
  @Post(':token')
  @HttpCode(200)
  @Public()
  async receive(@Param('token') token: string, @Req() request: FastifyRequest) {
    const { platform } = this;
    const at = await platform.store.contracts.accountAt(token);
    const binding = at && bindingAt(await platform.configurations.recent(at.organizationId), at.account);
    const readCallback = binding && CONNECTORS.get(binding.connector)?.contracts?.readCallback;
    if (!at || !binding || !readCallback) throw ApiError.notFound('No binding takes callbacks at this address');

    const rate = { key: `callbacks/${at.organizationId}/${at.account}`, limit: CALLBACKS_PER_MINUTE, windowMs: 60_000 };
    const waitMs = await platform.rateLimiter.take(rate);
    if (waitMs > 0) throw ApiError.retryLater(429, 'RATE_LIMITED', 'Too many callbacks in one minute', waitMs);
    const { credential, fault } = await openCredential(platform, at.organizationId, binding.credential);
    if (fault)
      throw ApiError.retryLater(503, 'UNAVAILABLE', 'The callback cannot be verified now', CREDENTIAL_RETRY_MS);

    const reading = readCallback({
      rawBody: (request.body as Buffer | undefined) ?? Buffer.alloc(0),
      headers: textsOf(request.headers),
      query: textsOf(request.query),
      credential,
      now: new Date(),
    });
    if (reading.kind === 'invalid') throw new ApiError(401, 'CALLBACK_REFUSED', reading.message);
    const events = reading.kind === 'verified' ? reading.events : [];
    const hints = [...new Set(reading.contractIds)];
    if (events.length + hints.length > MAX_REPORTS_PER_CALLBACK)
      throw new ApiError(413, 'PAYLOAD_TOO_LARGE', `A callback may hold ${MAX_REPORTS_PER_CALLBACK} events`);
    for (const event of events) await recordContractEvent(platform, at, event);
    for (const contractId of hints) await recordContractHint(platform, at, contractId);
    return { received: true };
  }
}
