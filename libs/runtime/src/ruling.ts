import type { Intent, Ruling } from '#intents';
import type { VersionedConfiguration } from './configuration-cache.js';

/** What this configuration says of the intent's frozen parameters. */
export function ruleOn(intent: Intent, configuration: VersionedConfiguration, now: Date): Ruling {
  const configVersion = configuration.version;
  const binding = configuration.bindingFor(intent.capability, intent.version);
  if (!binding) {
    const reason = `${intent.capability} ${intent.version} is no longer bound to a provider`;
    return {
      effect: 'deny',
      denial: { axis: 'identity', reason },
      deferrals: [],
      trace: {},
      configVersion,
      target: null,
    };
  }
  const { agent, parameters, context, value } = intent;
  const capability = binding.capability.definition;
  const verdict = configuration.policy.evaluate({ agent, capability, parameters, context, value, now });
  const grounds = { deferrals: verdict.deferrals, trace: verdict.trace, configVersion, target: binding.targetDigest };
  switch (verdict.effect) {
    case 'allow':
      return { ...grounds, effect: 'allow' };
    case 'defer':
      return { ...grounds, effect: 'defer', expiresInSeconds: configuration.approvals.expiresInSeconds };
    case 'deny':
      return { ...grounds, effect: 'deny', denial: verdict.denial };
  }
}
