import { runProduct, type Environment } from './product.ts';

/** Runs a command to its end. */
export async function finished(args: string[], env: Environment) {
  const run = runProduct(args, env);
  return { code: await run.exited, stdout: run.stdout(), stderr: run.stderr() };
}

export async function succeeded(args: string[], env: Environment): Promise<string> {
  const { code, stdout, stderr } = await finished(args, env);
  if (code !== 0) throw new Error(`${args.join(' ')} exited with ${code}:\n${stdout}${stderr}`);
  return stdout;
}

export const failure = (reason: RegExp) => ({
  code: 1,
  stderr: expect.stringMatching(new RegExp(`^intentgate: .*${reason.source}.*\\n$`)),
});
