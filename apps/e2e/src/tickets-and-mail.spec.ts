import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { SMTPServer } from 'smtp-server';
import { freePort } from '#testing';
import { startInstance } from './support/index.ts';

const agents = [{ name: 'bot', scopes: ['*'] }];
const MESSAGE = 'messaging.send.message';

let instance;
let server;
beforeAll(async () => (instance = await startInstance()));
afterAll(() => Promise.all([instance?.stop(), server && new Promise((resolve) => server.close(resolve))]));

async function settle(bot, capability, parameters) {
  const { body } = await bot.submit(capability, parameters);
  expect(body).toHaveProperty('iecId');
  return (await bot.settled(body.iecId)).body;
}

it('delivers mail once, and leaves a lost reply to a person', async () => {
  const mails = [];
  let socket;
  server = new SMTPServer({
    allowInsecureAuth: true,
    disableReverseLookup: true,
    disabledCommands: ['STARTTLS'],
    closeTimeout: 100,
    onAuth: ({ password }, _, done) => done(password === 'sesame' ? null : new Error('Wrong password'), { user: 'u' }),
    async onData(stream, { envelope }, done) {
      const to = envelope.rcptTo.map(({ address }) => address).join();
      mails.push({ to, content: await text(stream) });
      return to === 'lost@example.com' ? socket.destroy() : done();
    },
  }).on('error', () => undefined);
  server.server.on('connection', (opened) => (socket = opened));
  const port = await freePort();
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const settings = { host: '127.0.0.1', port, security: 'none', from: 'gate@example.com' };
  const org = await instance.organization({
    agents,
    bindings: [{ capability: MESSAGE, connector: 'smtp', credential: 'mail', settings }],
  });
  await org.manage('PUT', '/credentials/mail', { username: 'gate', password: 'sesame' });
  const bot = await org.agent('bot');

  const mail = { channel: 'ann@example.com', text: 'Order shipped\nIt arrives on Monday.' };
  const { iecId, result } = await settle(bot, MESSAGE, mail);
  expect(result).toEqual({ messageId: `<${iecId}@example.com>`, channel: mail.channel });
  expect(mails[0].content).toMatch(/Subject: Order shipped\r\n.*It arrives on Monday\./s);
  await bot.submit(MESSAGE, mail);
  expect((await bot.submit(MESSAGE, { ...mail, channel: 'a@example.com, b@example.com' })).text).toContain(
    'parameters.channel',
  );
  expect(await settle(bot, MESSAGE, { ...mail, channel: 'lost@example.com' })).toMatchObject({
    state: 'OUTCOME_UNKNOWN',
  });
  expect(mails.map(({ to }) => to)).toEqual([mail.channel, 'lost@example.com']);
});

it("takes a sandbox ticket to its close, out of another organization's reach", async () => {
  const configuration = { agents, bindings: [{ capability: 'project-management.*', connector: 'sandbox' }] };
  const [bot, stranger] = await Promise.all(
    [1, 2].map(async () => (await instance.organization(configuration)).agent('bot')),
  );
  const act = async (action, parameters, agent = bot) =>
    settle(agent, `project-management.${action}.ticket`, parameters);

  const { ticketId } = (await act('create', { title: 'Mend it', labels: ['bug'] })).result;
  expect(JSON.stringify(await act('close', { ticketId }, stranger))).toContain('no such ticket');
  expect((await act('get', { ticketId })).result).toMatchObject({ title: 'Mend it', labels: ['bug'], status: 'open' });
  expect((await act('comment', { ticketId, text: 'No need' })).result).toMatchObject({ ticketId, test: true });
  expect((await act('close', { ticketId, resolution: 'cancelled' })).result).toMatchObject({ status: 'cancelled' });
  expect((await act('close', { ticketId })).result).toMatchObject({
    status: 'cancelled',
    warnings: [expect.any(String)],
  });
});
