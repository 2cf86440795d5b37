import { compilePolicy } from './index.js';

const agents = [
  { name: 'bot', scopes: ['finance.*'], groups: ['sales'], enabled: true },
  { name: 'retired', scopes: ['*'], groups: [], enabled: false },
];
const capability = {
  id: 'finance.create.refund',
  version: '1.0.0',
  description: 'Refund',
  parameters: { type: 'object' },
  riskMetadata: { reversibility: 0.1, visibility: 'external' },
};
const subject = {
  agent: 'bot',
  capability,
  parameters: { amount: 500, sizes: [1, 2], text: 'hello', nested: { constructor: 'x' } },
  context: { confidence: 0.5 },
  value: { amount: '500.00', currency: 'USD' },
  now: new Date('2030-01-02T03:04:05Z'),
};

const compile = (...rules) =>
  compilePolicy({
    agents,
    rules: rules.map((rule) => ({ id: 'r', axis: 'semantic', effect: 'require_approval', reason: 'why', ...rule })),
  });
function policyOf(...rules) {
  const policy = compile(...rules);
  if (!policy.ok) throw new Error(JSON.stringify(policy.issues));
  return policy.value;
}
const judge = (when, changes = {}) => policyOf({ when }).evaluate({ ...subject, ...changes });

describe('identity', () => {
  it.each([
    ['stranger', capability.id, 'unknown_agent'],
    ['retired', capability.id, 'disabled_agent'],
    ['bot', 'messaging.send.message', 'out_of_scope'],
  ])('denies %s for %s', (agent, id, refused) => {
    expect(policyOf().admits(agent, id)).toBe(false);
    expect(policyOf().evaluate({ ...subject, agent, capability: { ...capability, id } })).toMatchObject({
      effect: 'deny',
      denial: { axis: 'identity' },
      trace: { refused },
    });
  });

  it('allows an agent in scope', () => {
    expect(policyOf().admits('bot', capability.id)).toBe(true);
    expect(policyOf().evaluate(subject).effect).toBe('allow');
  });
});

describe('rules', () => {
  it('collects deferrals in axis order, from the rules for the capability', () => {
    const policy = policyOf({ id: 'a', axis: 'risk' }, { id: 'b' }, { capability: 'messaging.*', effect: 'deny' });
    expect(policy.evaluate(subject)).toMatchObject({ effect: 'defer', deferrals: [{ ruleId: 'b' }, { ruleId: 'a' }] });
  });

  it('ends at the first denial by axis, which beats an earlier deferral', () => {
    const policy = policyOf(
      { id: 'late', axis: 'risk', effect: 'deny' },
      { id: 'first', axis: 'fiscal', effect: 'deny' },
      { id: 'ask', axis: 'identity' },
    );
    expect(policy.evaluate(subject)).toMatchObject({
      effect: 'deny',
      denial: { axis: 'fiscal', ruleId: 'first', reason: 'why' },
      deferrals: [],
      trace: { rulesEvaluated: 2, matched: [{ ruleId: 'ask' }, { ruleId: 'first' }] },
    });
  });

  const numeric = [
    'parameters.amount == N',
    'N == parameters.amount',
    'parameters.amount in [1, N]',
    'parameters.amount in [N]',
    'N in [parameters.amount]',
    'N / 250 in parameters.sizes',
    'parameters.amount < N + 1',
    'parameters.amount * 2 == N * 2',
    'parameters.amount * 2.0 == N + N',
    'parameters.amount * 2.0 in [N + N]',
    'N - parameters.amount == 0',
    '!(parameters.amount / 8 != 62.5) && parameters.amount % N == 0',
    '-parameters.amount == -N',
    'double(parameters.amount) == N',
    'size(parameters.sizes) * parameters.amount > N',
    '(parameters.amount > 1 ? parameters.amount : 0) == N',
    'value.amount >= N && value.amount <= N',
  ];
  it.each([
    ...numeric.flatMap((when) => ['500', '500.0'].map((number) => when.replaceAll('N', number))),
    'parameters.sizes == [1, 2.0]',
    'parameters.text in [1, "hello"] && !(parameters.text in []) && "text" in parameters',
    '!(2 in [1.0, dyn("2")]) && !(2.0 in [1, dyn("2")]) && size(parameters.sizes) in [2.0]',
    '"sales" in agent.groups && agent.name == "bot" && agent.scopes.size() == 1',
    'capability.domain == "finance" && capability.riskMetadata.reversibility < 0.5 && !capability.readOnly',
    'now.getHours("Europe/Berlin") == 4 && now - duration("1h") < now && context.confidence < 1',
    'value != null && value.currency == "USD"',
    'has(parameters.nested.constructor) && parameters.nested.constructor == "x"',
    'parameters.text.matches("(?i)ELL") && matches(parameters.text, "^h")',
    '[{"n": 1}].exists(value, value.n == 1)',
  ])('holds or not, as written: %s', (when) => {
    expect(judge(when)).toMatchObject({ effect: 'defer' });
    expect(judge(`!(${when})`)).toMatchObject({ effect: 'allow' });
  });

  it.each([
    ['parameters.amount >', /not valid CEL at character/],
    ['parameter.amount > 1', /did you mean "parameters"/],
    ['"a" in agent.group', /did you mean "groups"/],
    ['1 + 1', /true or false/],
    ['size(parameters.text) == "5"', /no such overload/],
    ['parameters.text.matches("(?=a)")', /RE2/],
    [`"${'a'.repeat(9000)}" == ""`, /longer than/],
    [`${'('.repeat(200)}true${')'.repeat(200)}`, /maxDepth/],
    [`${'!'.repeat(8000)}true`, /maxDepth|maxAstNodes|deeply/],
  ])('refuses a bad expression when saved (%#)', (when, message) => {
    expect(compile({}, { when }).issues).toEqual([{ field: 'rules[1].when', message: expect.stringMatching(message) }]);
  });
});

describe('faults', () => {
  it('denies on a missing field and suggests has(), which works', () => {
    expect(judge('parameters.x > 1').denial.reason).toContain('has(parameters.x)');
    expect(judge('has(parameters.x) && parameters.x > 1').effect).toBe('allow');
  });

  it.each([
    'parameters.text',
    'parameters.text > 1',
    'context[parameters.text] == 1',
    'duration(parameters.text) > duration("1s")',
    '"a".matches(parameters.text + "(")',
    'now.getHours(parameters.text) == 1',
  ])('denies without quoting what the agent sent: %s', (when) => {
    const verdict = judge(when);
    expect(verdict).toMatchObject({ effect: 'deny', denial: { ruleId: 'r' }, trace: { fault: { ruleId: 'r' } } });
    expect(JSON.stringify(verdict)).not.toContain('hello');
  });

  it.each([null, { amount: 'lots', currency: null }])('lets no amount of %j pass under a limit', (value) => {
    expect(judge('value.amount > 1', { value }).effect).toBe('deny');
  });
});

describe('bounds on work', () => {
  it.each([
    'parameters.text.matches("^(a+)+$")',
    'matches(parameters.text, "^(a+)+$")',
    '(parameters.text) . matches ("^(a+)" + "+$")',
    '["^(a+)+$"].exists(p, parameters.text.matches(p))',
    'cel.bind(t, parameters.text, {"k": [t.matches(r"^(a+)+$")]}.k[0])',
  ])('finishes a catastrophic pattern: %s', (when) => {
    expect(judge(when, { parameters: { text: `${'a'.repeat(5000)}!` } }).effect).toBe('allow');
    expect(judge(when, { parameters: { text: 'aaa' } }).effect).toBe('defer');
  });

  const parameters = { list: Array.from({ length: 5000 }, (_, index) => index), text: '1'.repeat(1_000_000) };
  it.each([
    'parameters.list.exists(a, parameters.list.exists(b, parameters.list.exists(c, a + b + c < 0)))',
    'parameters.list.exists(a, parameters.list.exists(b, b.missing)) && false',
    'parameters.list.map(a, parameters.list).size() == 0',
    'parameters.list.exists(a, parameters.text.contains("x"))',
    'duration(parameters.text) > duration("1s")',
  ])('denies runaway work, and judges the next intent afresh: %s', (when) => {
    expect(judge(when, { parameters }).trace.fault.code).toBe('work_limit');
    expect(judge('parameters.list.all(a, a >= 0) && !parameters.text.matches("x+y")', { parameters }).effect).toBe(
      'defer',
    );
  });
});
