import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { ProofFault, readPublicKey, verifyProof } from '#audit';
import { checkout, productEnvironment, type Environment } from './product.ts';

/** The fault that the verifier finds, or `verified`. */
export async function verdictOn(file: string | Buffer, key?: string): Promise<string> {
  const bytes = Buffer.from(file);
  // An odd size splits lines and characters alike.
  const chunks = Array.from({ length: Math.ceil(bytes.length / 333) }, (_, n) =>
    bytes.subarray(n * 333, (n + 1) * 333),
  );
  try {
    await verifyProof(chunks, key === undefined ? undefined : readPublicKey(key));
    return 'verified';
  } catch (error) {
    if (error instanceof ProofFault) return error.message;
    throw error;
  }
}

export function auditCommand(args: string[], env: Environment = {}) {
  const main = join(checkout, 'dist/apps/cli/src/main.js');
  return new Promise<{ code: unknown; stdout: string; stderr: string }>((resolve) =>
    execFile(process.execPath, [main, 'audit', ...args], { env: productEnvironment(env) }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    ),
  );
}
