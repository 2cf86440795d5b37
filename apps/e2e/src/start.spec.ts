import { execFile } from 'node:child_process';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { createDatabase, eventually, freePort, startProcess, startReceiver, type TestProcess } from '#testing';
import { createOrganization } from './support/clients.ts';
import { call, checkout, productEnvironment, runProduct } from './support/index.ts';

// Private, like /root: the database must work below a folder that only we can enter.
const scratch = mkdtempSync(join(tmpdir(), 'intentgate-test-'));
const started: TestProcess[] = [];

afterEach(() => Promise.all(started.splice(0).map((run) => run.stop())));
afterAll(() => rmSync(scratch, { recursive: true, force: true, maxRetries: 10 }));

async function newSite(name: string) {
  const dataDir = join(scratch, name);
  const port = String(await freePort());
  const env = { INTENTGATE_DATA_DIR: dataDir, INTENTGATE_PORT: port, INTENTGATE_ALLOW_TARGETS: '127.0.0.0/8' };
  const pidFile = join(dataDir, 'postgres/postmaster.pid');
  const ready = async (run: TestProcess) => {
    started.push(run);
    await run.until(() => expect(run.stdout()).toContain(`running at http://127.0.0.1:${port}`));
    return run;
  };
  return {
    dataDir,
    env,
    pidFile,
    url: `http://127.0.0.1:${port}`,
    start: () => ready(runProduct(['start'], env)),
    // In a process group of its own, as in a terminal.
    npmStart: () =>
      ready(startProcess('npm', ['start'], { cwd: checkout, env: productEnvironment(env), detached: true })),
    databasePid: () => parseInt(readFileSync(pidFile, 'utf8')),
  };
}

async function expectOneLine(args: string[], env, pattern: RegExp) {
  const run = runProduct(args, env);
  started.push(run);
  expect(await run.exited).toBe(1);
  expect(run.output()).toMatch(/^intentgate: [^\n]+\n$/);
  expect(run.stderr()).toMatch(pattern);
  expect(run.output()).not.toContain('hunter2');
}

describe('on the embedded database', () => {
  let site: Awaited<ReturnType<typeof newSite>>;
  let welcome: string;
  let adminToken: string;
  let agentKey: string;
  let ticket;

  const expectTicketKept = async () => {
    const headers = { authorization: `Bearer ${agentKey}` };
    const answer = await call('GET', `${site.url}/agent/v1/intents/${ticket.iecId}`, undefined, { headers });
    expect(answer.body).toMatchObject({ iecId: ticket.iecId, outcome: 'executed' });
  };

  beforeAll(async () => {
    site = await newSite(`data with spaces and a long name ${'x'.repeat(100)}`);
    // What a first start leaves when it is killed while creating the database.
    mkdirSync(join(site.dataDir, 'postgres.draft-killed/base'), { recursive: true });
    const run = await site.start();
    const curl = await eventually(() => /^ *(curl .*)\n/m.exec(run.stdout())[1]);
    welcome = run.stdout();
    adminToken = /Admin token: +(\S+)/.exec(welcome)[1];
    agentKey = /Agent key: +(\S+)/.exec(welcome)[1];
    const pasted = await promisify(execFile)('sh', ['-c', curl], { env: { PATH: process.env.PATH } });
    ticket = JSON.parse(pasted.stdout);
    await run.stop();
  });

  it('prints a curl line that creates a ticket when pasted', () => {
    expect(ticket.outcome).toBe('executed');
  });

  it('keeps its secrets private, and leaves no debris', () => {
    expect(readdirSync(site.dataDir).sort()).toEqual(['database-password', 'master-key', 'postgres', 'postgres.log']);
    for (const name of ['database-password', 'master-key']) {
      expect(statSync(join(site.dataDir, name)).mode & 0o777).toBe(0o600);
    }
    expect(statSync(scratch).mode & 0o777).toBe(0o700);
  });

  it('keeps data over a restart, shows secrets only once, and refuses a second start meanwhile', async () => {
    const run = await site.start();
    await expectOneLine(['start'], { ...site.env, INTENTGATE_PORT: String(await freePort()) }, /already running/);
    await expectTicketKept();
    expect(run.output()).not.toMatch(/Admin token|Agent key/);
    expect(await run.stop()).toBe(0);
  });

  it('finishes a call in flight on Ctrl-C, and only then stops the database', async () => {
    const npm = await site.npmStart();
    const held = [];
    const provider = await startReceiver((_request, response) => held.push(response));
    try {
      const organization = await createOrganization(
        { url: site.url, manageUrl: site.url, adminToken },
        {
          agents: [{ name: 'bot', scopes: ['*'] }],
          bindings: [
            {
              capability: 'messaging.send.message',
              connector: 'http',
              settings: { url: provider.url, timeoutMs: 60_000 },
            },
          ],
        },
      );
      const agent = await organization.agent('bot');
      const submission = agent.submit('messaging.send.message', { channel: 'general', text: 'Hello' });
      await eventually(() => expect(held).toHaveLength(1));

      process.kill(-npm.pid, 'SIGINT');
      await eventually(async () => {
        const readiness = await call('GET', `${site.url}/readyz`).catch(() => undefined);
        expect(readiness?.status).not.toBe(200);
      });
      held[0].end('{}');
      const { iecId } = (await submission).body;
      expect(await npm.exited).toBe(0);
      expect(existsSync(site.pidFile)).toBe(false);

      await site.start();
      expect((await agent.poll(iecId)).body.outcome).toBe('executed');
      expect(provider.requests).toHaveLength(1);
    } finally {
      await provider.close();
    }
  });

  it('stops everything on SIGTERM to npm alone', async () => {
    const npm = await site.npmStart();
    expect(await npm.stop('SIGTERM')).toBe(0);
    expect(existsSync(site.pidFile)).toBe(false);
  });

  it('leaves nothing running after kill -9 of npm', async () => {
    const npm = await site.npmStart();
    await npm.stop('SIGKILL');
    await expect(call('GET', `${site.url}/healthz`)).rejects.toThrow();
    await eventually(() => expect(existsSync(site.pidFile)).toBe(false));
  });

  it('recovers from a kill -9 that left the database running', async () => {
    await (await site.start()).stop('SIGKILL');
    const abandoned = site.databasePid();
    expect(process.kill(abandoned, 0)).toBe(true);

    await site.start();
    expect(site.databasePid()).not.toBe(abandoned);
    await expectTicketKept();
  });

  it('recovers from a kill -9 of the database too, and spares the process that now has its pid', async () => {
    await (await site.start()).stop('SIGKILL');
    process.kill(site.databasePid(), 'SIGKILL');
    const stranger = startProcess('sleep', ['600']);
    started.push(stranger);
    writeFileSync(site.pidFile, readFileSync(site.pidFile, 'utf8').replace(/^\d+/, String(stranger.pid)));

    await site.start();
    await expectTicketKept();
    expect(process.kill(stranger.pid, 0)).toBe(true);
  });

  it('starts on a restored copy that lost its mode, and exits when the database dies under it', async () => {
    chmodSync(join(site.dataDir, 'postgres'), 0o755);
    const run = await site.start();
    process.kill(site.databasePid(), 'SIGQUIT');
    expect(await run.exited).toBe(1);
    expect(run.stderr()).toContain('The embedded database stopped unexpectedly');
  });
});

describe('one clear line', () => {
  const masterKey = Buffer.alloc(32).toString('base64');

  it('for a taken port, before anything is made', async () => {
    const { env, dataDir } = await newSite('taken');
    const occupant = await startReceiver();
    const { port } = new URL(occupant.url);
    await expectOneLine(['start'], { ...env, INTENTGATE_PORT: port }, /already in use.*INTENTGATE_PORT/).finally(
      occupant.close,
    );
    expect(existsSync(dataDir)).toBe(false);
  });

  it('for a bad setting', () => expectOneLine(['start'], { INTENTGATE_PORT: 'http' }, /INTENTGATE_PORT must be/));

  it('for a data folder that is a file', async () => {
    const { env, dataDir } = await newSite('file');
    writeFileSync(dataDir, '');
    await expectOneLine(['start'], env, /Cannot use .* as INTENTGATE_DATA_DIR/);
  });

  it('for a database whose master key is gone, rather than a new key', async () => {
    const { env, dataDir } = await newSite('keyless');
    mkdirSync(join(dataDir, 'postgres'), { recursive: true });
    await expectOneLine(['start'], env, /master-key is missing; set INTENTGATE_MASTER_KEY/);
  });

  it.each([['start'], ['serve gateway'], ['migrate']])('for %s on an unreachable database', async (command) => {
    const { env } = await newSite('unreachable');
    const DATABASE_URL = `postgresql://me:hunter2@127.0.0.1:${await freePort()}/app`;
    await expectOneLine(
      command.split(' '),
      { ...env, DATABASE_URL, INTENTGATE_MASTER_KEY: masterKey },
      /DATABASE_URL.*ECONNREFUSED/,
    );
  });

  it('for serve without a database', () => expectOneLine(['serve', 'executor'], {}, /DATABASE_URL is required/));

  it('for your own database without a master key', async () => {
    const [{ env }, database] = await Promise.all([newSite('own'), createDatabase()]);
    await expectOneLine(['start'], { ...env, DATABASE_URL: database.url }, /INTENTGATE_MASTER_KEY is required/);
    await database.drop();
  });
});
