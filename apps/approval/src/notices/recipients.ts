import type { Approval, Occasion } from '#intents';
import { memberActor, type Member, type PlannedNotice } from '#store';
import { permits } from '../access/permissions.js';

/** One notice per Slack channel and per mailbox. An address that a group still lists may belong to a former member. */
export function addressNotices(occasions: Occasion[], { votes }: Approval, members: Member[]): PlannedNotice[] {
  const awaited = members
    .filter(({ role, disabledAt }) => !disabledAt && permits({ role, isOperator: false }, 'decide'))
    .map(({ email }) => email)
    .filter((email) => !votes.some(({ person }) => person === memberActor(email)));
  return occasions.flatMap(({ kind, number, audience }) => {
    const { email, slack } = audience.channels ?? {};
    const notices = (email ? awaited : [])
      .filter((address) => audience.members?.includes(address) ?? true)
      .map((recipient): PlannedNotice => ({ channel: 'email', recipient, kind, number }));
    return slack ? [...notices, { channel: 'slack', recipient: slack, kind, number }] : notices;
  });
}
