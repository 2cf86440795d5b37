import { BUILT_IN_CAPABILITIES, compileSchema } from '#catalog';
import { CONNECTORS } from '../index.js';
import { memoryProgress, resultOf, SECRET, testCall } from './test-call.js';

/**
 * Each case names how the provider misbehaves, once, on the request that has the effect, and states what the connector
 * must make of it. A refusal says "No such project"; throttling asks for 7 seconds; an echo repeats `SECRET` in a
 * place that reaches the answer, such as an error message.
 */
const CASES = {
  async success(run) {
    resultOf(run.capability, await run.send());
    expect(run.effects()).toBe(1);
  },
  async refusal(run) {
    expect(await run.send()).toMatchObject({ kind: 'rejected', message: expect.stringContaining('No such project') });
    expect(run.effects()).toBe(0);
  },
  async throttling(run) {
    expect(await run.send()).toMatchObject({ kind: 'not_sent', ...run.throttled });
    expect(run.effects()).toBe(0);
    await CASES.success(run);
  },
  async 'reply lost after the effect'(run) {
    expect(await run.send()).toMatchObject({ kind: 'unknown' });
    expect(run.effects()).toBe(1);
    if (run.recovery.resendWithinMs) resultOf(run.capability, await run.send());
    if (run.recovery.lookUpSettlesInMs !== undefined) resultOf(run.capability, await run.lookUp());
    expect(run.effects()).toBe(1);
  },
  async 'garbage reply'(run) {
    const answer = await run.send();
    expect(['succeeded', 'unknown']).toContain(answer.kind);
    expect(JSON.stringify(answer)).not.toMatch(/\\u0000|\\ud[89a-f]/);
    expect(run.effects()).toBe(1);
  },
  async 'oversized reply'(run) {
    const answer = await run.send();
    expect(['succeeded', 'unknown']).toContain(answer.kind);
    expect(JSON.stringify(answer).length).toBeLessThan(100_000);
    expect(run.effects()).toBe(1);
  },
  async 'closed fence'(run) {
    run.closeFence();
    expect(await run.send()).toMatchObject({ kind: 'not_sent' });
    expect(run.effects()).toBe(0);
  },
  async 'echoed credential'(run) {
    const answer = JSON.stringify(await run.send());
    expect(answer).toContain('[redacted]');
    for (const spelling of [SECRET, encodeURIComponent(SECRET), btoa(SECRET)]) expect(answer).not.toContain(spelling);
  },
};

/**
 * Holds a registered connector to the cases. `subjects` has one entry for each way in which it recovers:
 * - `capability`, and `parameters` for it;
 * - `start(caseName)`, which gives `{ settings, effects(), close?() }` and any other fields of the call, such as
 *   `credential`, `files` or `parameters`;
 * - `cannotOccur`, the reason by case name, for cases that this provider cannot produce;
 * - `throttled`, what a throttled answer holds, where that is not `{ retryAfterMs: 7000 }`.
 */
export function describeConformance(name, subjects, connector = CONNECTORS.get(name)) {
  if (connector.supportedParameters) {
    it.each(BUILT_IN_CAPABILITIES.filter(connector.supports))('declares $id $version soundly', (capability) => {
      expect(compileSchema(connector.supportedParameters(capability, {}), 'parameters').issues).toBeUndefined();
    });
  }

  describe.each(Object.entries(subjects))(`the ${name} connector %s`, (_variant, subject) => {
    const { capability, parameters, start, cannotOccur = {}, throttled = { retryAfterMs: 7000 } } = subject;
    it.each(Object.keys(CASES).filter((fault) => !cannotOccur[fault]))('%s', async (fault) => {
      const { effects, close, ...given } = await start(fault);
      try {
        const progress = memoryProgress();
        let open = true;
        const call = () => {
          const unfenced = testCall(connector, capability, { parameters, progress, ...given });
          return { ...unfenced, egress: unfenced.egress.fenced(() => open) };
        };
        await CASES[fault]({
          capability,
          throttled,
          effects,
          send: () => connector.send(call()),
          lookUp: () => connector.lookUp(call()),
          recovery: connector.recovery(call().settings, capability),
          closeFence: () => (open = false),
        });
      } finally {
        await close?.();
      }
    });
  });
}
