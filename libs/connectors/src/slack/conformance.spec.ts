import { messaging } from '#catalog';
import { bound, OTHER_IEC_ID } from '../test-support/bound.js';
import { describeConformance, IEC_ID } from '../test-support/index.js';
import { startSlack } from './test-support/stand-in.js';

const { sendMessage } = messaging;
const HELLO = { channel: '#ops', text: 'Hello' };

describeConformance('slack', { 'with a look-up': { capability: sendMessage, parameters: HELLO, start: startSlack } });

describe('Slack', () => {
  let provider, slack;
  beforeEach(async () => (slack = bound('slack', (provider = await startSlack()))));
  afterEach(() => provider.close());

  it('mentions no one', async () => {
    const text = '<!channel> &lt; <@U00000001> @here';
    await slack.result(sendMessage, { ...HELLO, text });
    expect(provider.messages).toMatchObject([
      {
        text: '&lt;!channel&gt; &amp;lt; &lt;@U00000001&gt; @here',
        link_names: false,
        parse: 'none',
        blocks: [{ elements: [{ elements: [{ type: 'text', text }] }] }],
      },
    ]);
  });

  it.each(['ops', 'C00000002', 'U00000001'])(
    'finds its message to %s on a later page, and no forgery',
    async (channel) => {
      const parameters = { channel, text: `intentgate:${IEC_ID}` };
      await slack.result(sendMessage, parameters, { iecId: OTHER_IEC_ID });
      expect(await slack.lookUp(sendMessage, parameters)).toMatchObject({ kind: 'inconclusive' });
      const settings = { ...provider.settings, trustEmptyLookUp: true };
      expect(await slack.lookUp(sendMessage, parameters, { settings })).toEqual({ kind: 'absent' });
      const result = await slack.result(sendMessage, parameters);
      const chatter = (length) => Array.from({ length }, () => provider.add({ channel: result.channel }));
      chatter(40);
      expect(await slack.lookUp(sendMessage, parameters)).toEqual({ kind: 'found', result });
      chatter(300);
      expect(await slack.lookUp(sendMessage, parameters)).toMatchObject({ kind: 'inconclusive' });
    },
  );

  it.each(['blocks', 'metadata'])('finds its message in a history without %s', async (dropped) => {
    const result = await slack.result(sendMessage, HELLO);
    delete provider.messages[0][dropped];
    expect(await slack.lookUp(sendMessage, HELLO)).toEqual({ kind: 'found', result });
  });

  it.each([
    ['an_error_of_tomorrow', 'unknown'],
    ['not_in_channel', 'rejected'],
    ['rate_limited', 'not_sent'],
    ['internal_error', 'unknown'],
  ])('reads %s as %s', async (error, kind) => {
    provider.server.next = [200, { ok: false, error }];
    expect(await slack.send(sendMessage, HELLO)).toMatchObject({ kind });
  });
});
