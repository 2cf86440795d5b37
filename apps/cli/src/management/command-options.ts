import { InvalidArgumentError, type Command } from 'commander';

const SERVER_HELP = '\nThe token comes from INTENTGATE_TOKEN, or else from INTENTGATE_ADMIN_TOKEN.';

export function localCommand(group: Command, usage: string, description: string, examples: string[]): Command {
  return group
    .command(usage)
    .description(description)
    .option('--json', 'print the result, or the error, as JSON')
    .addHelpText('after', `\nExamples:\n${examples.map((example) => `  intentgate ${example}`).join('\n')}`);
}

export function serverCommand(group: Command, usage: string, description: string, examples: string[]): Command {
  return localCommand(group, usage, description, examples)
    .option('--url <url>', 'the server (default: INTENTGATE_URL, or else INTENTGATE_HOST and INTENTGATE_PORT)')
    .addHelpText('after', SERVER_HELP);
}

export function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('Expected a whole number.');
  return Number(text);
}
