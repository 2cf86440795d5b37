import { z } from 'zod';
import type { JsonObject } from '#json';
import type { Context } from '../kit/index.js';
import type { SigningSettings } from '../signing/index.js';

export type SigneumSettings = SigningSettings & { organizationId: string; projectId: string };
export type SigneumContext = Context<SigneumSettings>;

/** Every route lies under the organization. */
export function pathIn({ organizationId }: SigneumSettings, ...segments: string[]): string[] {
  return ['organizations', organizationId, ...segments];
}

/** Signeum does not say whether what is unset is null or left out. */
export const maybe = <Value>(shape: z.ZodType<Value>) => shape.nullish().transform((value) => value ?? undefined);
export const maybeText = maybe(z.string());
export const jsonObject = z.record(z.string(), z.custom<JsonObject[string]>());
export const pagination = z.object({ totalPages: z.number() });

export const NEWEST_FIRST = 'createdAt:desc';
