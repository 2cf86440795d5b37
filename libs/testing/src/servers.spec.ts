import { createDatabase, freePort, query, startPostgres, startProcess } from './index.ts';

it('gives each caller an empty database, until it is dropped', async () => {
  const [first, second] = await Promise.all([createDatabase(), createDatabase()]);
  await query(first.url, 'CREATE TABLE notes (id int)');
  await expect(query(second.url, 'TABLE notes')).rejects.toThrow('does not exist');
  await Promise.all([first.drop(), second.drop()]);
  await expect(query(first.url, 'SELECT 1')).rejects.toThrow('does not exist');
});

it('stops and restarts a private PostgreSQL with its data', async () => {
  const postgres = await startPostgres();
  try {
    await query(postgres.url, 'CREATE TABLE notes AS SELECT 7 AS id');
    await postgres.stop();
    await expect(query(postgres.url, 'TABLE notes')).rejects.toThrow('ECONNREFUSED');
    await postgres.start();
    expect(await query(postgres.url, 'TABLE notes')).toEqual([{ id: 7 }]);
  } finally {
    await postgres.dispose();
  }
});

it('never hands out a port twice', async () => {
  const ports = await Promise.all(Array.from({ length: 300 }, freePort));
  expect(new Set(ports).size).toBe(300);
});

it('takes a check that gives false for a process that is not yet ready', async () => {
  const child = startProcess(process.execPath, ['--eval', 'console.log("ready"); setInterval(() => {}, 1000)']);
  await child.until(() => child.output().includes('ready'));
  const output = child.output();
  await child.stop();
  expect(output).toBe('ready\n');
});
