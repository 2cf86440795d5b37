import type { AgentIdentity, Author, Store } from '#store';
import { RecentValues } from './recent-values.js';
import { AGENT_KEY_PREFIX, generateToken, hashToken } from './tokens.js';

/** Issues, revokes and recognizes agents' keys. */
export class AgentDirectory {
  private readonly identities: RecentValues<AgentIdentity | undefined>;

  constructor(private readonly store: Store) {
    this.identities = new RecentValues((hash) => store.agentKeys.findLive(hash));
  }

  async identify(key: string): Promise<AgentIdentity | undefined> {
    return key.startsWith(AGENT_KEY_PREFIX) ? this.identities.get(hashToken(key)) : undefined;
  }

  async issueKey(author: Author, agent: string): Promise<{ id: string; key: string }> {
    const { token: key, hash } = generateToken(AGENT_KEY_PREFIX);
    return { id: await this.store.agentKeys.create(author, { agent, hash, hint: key.slice(-4) }), key };
  }

  async revokeKey(author: Author, agent: string, id: string): Promise<boolean> {
    const revoked = await this.store.agentKeys.revokeIfLive(author, agent, id);
    this.identities.forgetAll();
    return revoked;
  }
}
