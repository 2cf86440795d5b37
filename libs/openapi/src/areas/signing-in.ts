import { done, json, ok, redirect, type Area } from '../operation.js';
import * as s from '../schema.js';
import { role } from '../vocabulary.js';
import { LINK } from './people.js';

const organization = s.model('Organization', { id: s.text, name: s.text });
const session = s.model('Session', {
  member: s.noted(s.nullable(s.object({ id: s.text, email: s.text, name: s.text })), 'Null for a token'),
  organization,
  role,
  person: s.text,
  permissions: s.texts,
  csrfToken: s.noted(s.nullable(s.text), 'Sent as X-CSRF-Token with every change made under the cookie'),
});
const sso = s.model('SingleSignOn', {
  sso: s.nullable(
    s.object({
      issuer: s.url,
      clientId: s.text,
      label: s.text,
      allowedDomains: s.texts,
      defaultRole: s.nullable(role),
    }),
  ),
  redirectUri: s.url,
  signInUrl: s.nullable(s.url),
});
const newPassword = { ...s.textUpTo(256), minLength: 12 };
const token = s.noted(s.text, 'The part of the link after the #');
const THROTTLED = { 429: 'Too many attempts' };
const STEP = { ...THROTTLED, 403: 'The request came from another site' };

export const signingIn: Area = {
  tag: 'Signing in',
  description: "The console's sessions, and single sign-on.",
  prefix: '/manage/v1',
  operations: {
    'GET /sign-in-options': {
      id: 'getSignInOptions',
      summary: 'List ways to sign in',
      query: { 'organizationId?': s.text },
      answers: ok(s.object({ setUpNeeded: s.flag, sso: s.nullable(s.object({ label: s.text, url: s.url })) })),
    },
    'POST /session': {
      id: 'signIn',
      summary: 'Sign in',
      description: 'Sets the cookie, or lists the organizations to choose from.',
      body: json(s.object({ email: s.text, password: s.text, 'organizationId?': s.text })),
      answers: ok(s.either(session, s.object({ organizations: s.list(organization) }))),
      errors: { ...STEP, 401: 'WRONG_CREDENTIALS' },
    },
    'GET /session': { id: 'getSession', summary: 'Describe the caller', answers: ok(session) },
    'DELETE /session': { id: 'signOut', summary: 'Sign out', answers: done },
    'PUT /session/password': {
      id: 'changePassword',
      summary: "Change one's password",
      body: json(s.object({ currentPassword: s.text, newPassword })),
      answers: done,
      errors: THROTTLED,
    },
    'POST /join/inspect': {
      id: 'inspectInvitation',
      summary: 'Read a link',
      body: json(s.object({ token })),
      answers: ok(s.object({ ...LINK, organization })),
      errors: { ...STEP, 404: 'LINK_INVALID' },
    },
    'POST /join': {
      id: 'acceptInvitation',
      summary: 'Use a link and sign in',
      body: json(
        s.object({ token, password: newPassword, 'name?': s.text, 'email?': s.noted(s.text, 'Required for set-up') }),
      ),
      answers: ok(session),
      errors: { ...STEP, 404: 'LINK_INVALID' },
    },
    'GET /sso': { id: 'getSso', summary: 'Get single sign-on settings', answers: ok(sso) },
    'PUT /sso': {
      id: 'saveSso',
      summary: 'Set up single sign-on',
      body: json(
        s.object({
          issuer: s.url,
          clientId: s.text,
          'clientSecret?': s.noted(s.text, 'Required for a new issuer'),
          'label?': s.text,
          'allowedDomains?': s.texts,
          'defaultRole?': s.choice('viewer', 'approver', 'admin'),
        }),
      ),
      answers: ok(sso),
    },
    'DELETE /sso': { id: 'deleteSso', summary: 'Remove single sign-on', answers: done, errors: { 404: 'NOT_FOUND' } },
    'GET /sso/start': {
      id: 'startSso',
      summary: 'Begin single sign-on',
      query: { organizationId: s.text, 'returnTo?': s.noted(s.text, 'A path under /console') },
      answers: redirect('To the provider, or to the sign-in page with an error'),
      errors: THROTTLED,
    },
    'GET /sso/callback': {
      id: 'finishSso',
      summary: 'Finish single sign-on',
      query: { 'code?': s.text, 'state?': s.text },
      answers: redirect('To the console, or to the sign-in page with an error'),
      errors: THROTTLED,
    },
  },
};
