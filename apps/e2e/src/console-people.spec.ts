import { once } from 'node:events';
import { createServer } from 'node:http';
import { jest } from '@jest/globals';
import Provider from 'oidc-provider';
import { freePort } from '#testing';
import { describeWithBrowser, openPage, PASSWORD, screenshot, signIn } from './support/browser.ts';
import { choose, field, press, save, see, shownOnce } from './support/console-steps.ts';
import { startInstance } from './support/index.ts';

const SAM = 'sam@example.com';

/** It signs everyone in as Sam without a page, since the library's own pages load a font from outside. */
async function startIdentityProvider(redirectUri) {
  for (const level of ['info', 'warn'] as const) jest.spyOn(console, level).mockImplementation(() => undefined);
  const port = await freePort();
  const issuer = `http://127.0.0.1:${port}`;
  const provider = new Provider(issuer, {
    clients: [{ client_id: 'console', client_secret: 'a secret', redirect_uris: [redirectUri] }],
    claims: { email: ['email', 'email_verified'] },
    features: { devInteractions: { enabled: false } },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, email: SAM, email_verified: true }) }),
  });
  const serve = provider.callback();
  const server = createServer(async (request, response) => {
    if (!request.url.startsWith('/interaction/')) return serve(request, response);
    const grant = new provider.Grant({ accountId: 'sam', clientId: 'console' });
    grant.addOIDCScope('openid email profile');
    const outcome = { login: { accountId: 'sam' }, consent: { grantId: await grant.save() } };
    await provider.interactionFinished(request, response, outcome);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return { issuer, close: () => server.close().closeAllConnections() };
}

describeWithBrowser("the console's people", () => {
  let instance, identityProvider;
  beforeAll(async () => {
    instance = await startInstance({ processes: ['approval'] });
    identityProvider = await startIdentityProvider(`${instance.manageUrl}/manage/v1/sso/callback`);
  });
  afterAll(async () => {
    identityProvider?.close();
    await instance?.stop();
  });

  async function openTeam() {
    const org = await instance.organization();
    const owner = await signIn(instance, org);
    await owner.goto('/console/team');
    return { org, owner, guest: await openPage(instance) };
  }

  const sessionOf = async (page) => (await page.request.get('/manage/v1/session')).json();

  async function follow(owner, guest) {
    await guest.goto(await shownOnce(owner));
    await press(owner, 'Done');
  }

  it('invites a member, changes their role and resets their password', async () => {
    const { org, owner, guest } = await openTeam();
    await press(owner, 'Invite member');
    await field(owner, 'E-mail address').fill(SAM);
    await press(owner, 'Create invitation');
    expect(await shownOnce(owner)).toContain('/console/join#');
    expect((await org.manage('GET', '/invitations')).body.invitations).toMatchObject([
      { email: SAM, role: 'approver' },
    ]);
    await follow(owner, guest);
    await field(guest, 'Your name').fill('Sam');
    await field(guest, 'Password').fill(PASSWORD);
    await screenshot(guest, 'people-invitation');
    await press(guest, 'Create account');
    await guest.waitForURL('**/console/inbox');
    expect(await sessionOf(guest)).toMatchObject({ member: { email: SAM }, role: 'approver' });

    await owner.reload();
    await choose(owner, SAM, 'Edit');
    await field(owner, 'Role').selectOption('viewer');
    await screenshot(owner, 'people-edit');
    await save(owner);
    expect((await org.manage('GET', '/members')).body.members).toContainEqual(
      expect.objectContaining({ email: SAM, role: 'viewer', disabledAt: null }),
    );

    await choose(owner, SAM, 'Reset password');
    await press(owner, 'Create link');
    await follow(owner, guest);
    await field(guest, 'Password').fill(`another ${PASSWORD}`);
    await screenshot(guest, 'people-reset');
    await press(guest, 'Save password');
    await guest.waitForURL('**/console/inbox');
    const signInWith = async (password) =>
      (await guest.request.post('/manage/v1/session', { data: { email: SAM, password } })).status();
    expect([await signInWith(PASSWORD), await signInWith(`another ${PASSWORD}`)]).toEqual([401, 200]);
  });

  it('sets up single sign-on, which admits only the invited', async () => {
    const { org, owner, guest } = await openTeam();
    await press(owner, 'Set up');
    await field(owner, 'Issuer URL').fill(identityProvider.issuer);
    await field(owner, 'Client ID').fill('console');
    await field(owner, 'Client secret').fill('a secret');
    await field(owner, 'Text of the sign-in button').fill('Example ID');
    await screenshot(owner, 'people-sso');
    await save(owner);

    const continueWithProvider = () => guest.getByRole('link', { name: 'Continue with Example ID' }).click();
    await guest.goto(`/console/inbox?organizationId=${org.id}`);
    await continueWithProvider();
    await see(guest, 'This account has no access here');
    await screenshot(guest, 'people-sso-refused');
    await org.manage('POST', '/invitations', { email: SAM, role: 'admin' });
    await continueWithProvider();
    await guest.waitForURL('**/console/inbox');
    expect(await sessionOf(guest)).toMatchObject({ member: { email: SAM }, role: 'admin' });
  });
});
