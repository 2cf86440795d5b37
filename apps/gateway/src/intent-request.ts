import { IsArray, IsNumber, IsObject, IsOptional, IsString, Length, Max, Min } from 'class-validator';
import { isJsonObject, parseStrictJson, type JsonObject } from '#json';
import { ApiError, checkEnvelope, inspectEnvelope } from '#runtime';

export interface CapabilityName {
  domain: string;
  action: string;
  entity: string;
}

const NAME = { message: 'Expected a string of 1 to 100 characters' };
const CONFIDENCE = { message: 'Expected a number from 0 to 1' };
const TEXTS = { message: 'Expected an array of strings' };

class IntentEnvelope implements CapabilityName {
  @Length(1, 100, NAME) domain!: string;
  @Length(1, 100, NAME) action!: string;
  @Length(1, 100, NAME) entity!: string;
  @IsOptional() @Length(1, 100, { message: 'Expected a version such as "1.0.0"' }) version?: string;
  @IsObject({ message: 'Expected a JSON object' }) parameters!: JsonObject;
  @IsOptional() @IsObject({ message: 'Expected a JSON object' }) context?: JsonObject;
}

/** Further fields are the agent's own, and are kept as they are. */
class ContextEnvelope {
  @IsOptional() @IsString({ message: 'Expected a string' }) agentGoal?: string;
  @IsOptional() @IsString({ message: 'Expected a string' }) reasoning?: string;
  @IsOptional() @IsNumber({}, CONFIDENCE) @Min(0, CONFIDENCE) @Max(1, CONFIDENCE) confidence?: number;
  @IsOptional() @IsArray(TEXTS) @IsString({ ...TEXTS, each: true }) alternativesConsidered?: string[];
}

export interface IntentRequest {
  capability: string;
  version?: string;
  parameters: JsonObject;
  context: JsonObject;
  repairs: { field: string; repair: string }[];
}

export function capabilityIdOf({ domain, action, entity }: CapabilityName): string {
  return `${domain}.${action}.${entity}`.toLowerCase();
}

export function readIntentRequest(body: JsonObject): IntentRequest {
  const repairs: IntentRequest['repairs'] = [];
  const fields = { ...body };
  for (const field of ['parameters', 'context']) {
    const text = fields[field];
    const parsed = typeof text === 'string' ? parseStrictJson(text) : undefined;
    if (!parsed?.ok || !isJsonObject(parsed.value)) continue;
    fields[field] = parsed.value;
    repairs.push({ field, repair: 'converted from a string to an object' });
  }

  const envelope = checkEnvelope(IntentEnvelope, fields);
  const { version, parameters } = envelope;
  const context = Object.fromEntries(Object.entries(envelope.context ?? {}).filter(([, value]) => value !== null));
  const issues = envelope.context ? inspectEnvelope(ContextEnvelope, context, 'context.').issues : [];
  if (issues.length > 0) throw ApiError.invalid('The context is not valid', issues);
  return { capability: capabilityIdOf(envelope), version, parameters, context, repairs };
}
