// A workflow that decides, then calls. It is invoked directly, DBOS's quickest way, without a queue or tracing.
import { DBOS } from '@dbos-inc/dbos-sdk';
import { callProvider, databaseUrl, poolSize, serve, type Intent } from './reference.ts';

const refund = DBOS.registerWorkflow(
  async ({ parameters }: Intent) => {
    const iecId = String(DBOS.workflowID);
    const allowed = await DBOS.runStep(async () => parameters.amount <= 500, { name: 'decide' });
    if (!allowed) throw new Error('Denied');
    return { iecId, result: await DBOS.runStep(() => callProvider(iecId, parameters), { name: 'call' }) };
  },
  { name: 'refund' },
);

DBOS.setConfig({
  name: 'bench',
  applicationVersion: '0.1.0',
  systemDatabaseUrl: databaseUrl,
  systemDatabasePoolSize: poolSize,
});
await DBOS.launch();
await serve(refund);
