// Loaded into the product under --profile. One SIGUSR2 starts a CPU profile, and the next writes it.
import { renameSync, writeFileSync } from 'node:fs';
import { Session } from 'node:inspector/promises';

const file = String(process.env.PROFILE_FILE);
const session = new Session();
let running = false;

process.on('SIGUSR2', async () => {
  running = !running;
  if (running) {
    session.connect();
    await session.post('Profiler.enable');
    await session.post('Profiler.start');
    writeFileSync(`${file}.part`, '');
  } else {
    writeFileSync(`${file}.part`, JSON.stringify((await session.post('Profiler.stop')).profile));
    renameSync(`${file}.part`, file);
    session.disconnect();
  }
});
