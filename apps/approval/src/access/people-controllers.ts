import { InvitationsController } from './invitations.controller.js';
import { JoinController } from './join.controller.js';
import { MembersController } from './members.controller.js';
import { SessionController } from './session.controller.js';
import { SsoSignInController } from './sso-sign-in.controller.js';
import { SsoController } from './sso.controller.js';
import { TokensController } from './tokens.controller.js';

export const peopleControllers = [
  InvitationsController,
  JoinController,
  MembersController,
  SessionController,
  SsoController,
  SsoSignInController,
  TokensController,
];
