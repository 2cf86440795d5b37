import { randomInt } from 'node:crypto';
import { Command, InvalidArgumentError, Option } from 'commander';
import { redisAvailable } from '#testing';
import { sabotages } from './build-copy.ts';
import { runChaos, type ChaosOptions } from './run.ts';

const wholeNumber = (min: number, max: number) => (text: string) => {
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  throw new InvalidArgumentError(`Expected a whole number from ${min} to ${max}.`);
};

const command = new Command('npm run chaos --')
  .description('Submits intents while everything fails, then counts the effects at the providers.')
  .option(
    '--seed <number>',
    'decides the orders, the mishaps and the order of faults',
    wholeNumber(0, 2 ** 32),
    randomInt(2 ** 32),
  )
  .option('--intents <count>', 'distinct actions to ask for', wholeNumber(500, 100_000), 10_000)
  .addOption(new Option('--sabotage <safeguard>', 'take it out of a copy of the build').choices(Object.keys(sabotages)))
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
  .parse();
if (!redisAvailable) command.error('The chaos run needs redis-server on PATH.');
const options = command.opts<ChaosOptions>();

const interruption = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => interruption.abort());

console.log(
  `Seed ${options.seed}, ${options.intents} intents${options.sabotage ? `, without ${options.sabotage}` : ''}`,
);
const exitCode = await runChaos(options, interruption.signal).catch((error: unknown) => {
  console.error(interruption.signal.aborted ? 'Interrupted.' : error);
  return interruption.signal.aborted ? 130 : 2;
});
console.log(`Took ${Math.round(process.uptime())} s.`);
process.exit(exitCode);
