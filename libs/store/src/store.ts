import { AgentKeys } from './agent-keys.js';
import { AuditLog } from './audit-log.js';
import { Configurations } from './configurations.js';
import { Credentials } from './credentials.js';
import { Database, type DatabaseOptions } from './database.js';
import { DispatchHolds } from './dispatch-holds.js';
import { DueWork } from './due-work.js';
import { IntentAdmission } from './intent-admission.js';
import { IntentReads } from './intent-reads.js';
import { IntentSearch } from './intent-search.js';
import { IntentTransitions } from './intent-transitions.js';
import { ManagementTokens } from './management-tokens.js';
import { Organizations } from './organizations.js';
import { RateWindows } from './rate-windows.js';
import { SandboxRecords } from './sandbox-records.js';
import { WebhookEndpoints } from './webhook-endpoints.js';
import { WebhookHistory } from './webhook-history.js';
import { WebhookOutbox } from './webhook-outbox.js';

export type Store = ReturnType<typeof openStore>;

export function openStore(options: DatabaseOptions) {
  const database = new Database(options);
  return {
    admission: new IntentAdmission(database),
    agentKeys: new AgentKeys(database),
    audit: new AuditLog(database),
    configurations: new Configurations(database),
    credentials: new Credentials(database),
    dispatchHolds: new DispatchHolds(database),
    dueWork: new DueWork(database),
    intents: new IntentReads(database),
    intentSearch: new IntentSearch(database),
    managementTokens: new ManagementTokens(database),
    organizations: new Organizations(database),
    rateWindows: new RateWindows(database),
    sandbox: new SandboxRecords(database),
    transitions: new IntentTransitions(database),
    webhookEndpoints: new WebhookEndpoints(database),
    webhookHistory: new WebhookHistory(database),
    webhookOutbox: new WebhookOutbox(database),
    /** Fails unless the database answers and has our schema. */
    ping: () => database.query('SELECT 1 FROM organizations LIMIT 1'),
    close: () => database.prisma.$disconnect(),
  };
}
