import { Worker } from 'node:worker_threads';
import { Halt } from '../../kit/index.js';
import type { Fields } from '../../signing/index.js';
import type { TestEvent, TestSigner } from '../contract.js';
import type { Slot } from '../fields.js';

export interface Certificate {
  contractId: string;
  completedAt: string;
  signers: TestSigner[];
  events: TestEvent[];
}

export interface PrintJob {
  title: string;
  /** Text that is already filled in, or a PDF. */
  content: string | Uint8Array;
  fields: Fields;
  certificate?: Certificate;
}

export type Printed = { pdf: Uint8Array; slots: Slot[] };
export type PrintAnswer = Printed | { refusal: string };

const TIMEOUT_MS = 30_000;
const MAX_HEAP_MB = 384;
const MAX_WAITING = 8;
const BUSY_RETRY_MS = 2000;

let queue: Promise<unknown> = Promise.resolve();
let waiting = 0;

function printInThread(job: PrintJob): Promise<Printed> {
  return new Promise((resolve, reject) => {
    const refuse = (message: string) => reject(Halt.rejected('DOCUMENT_REFUSED', message));
    const worker = new Worker(new URL('./print-thread.js', import.meta.url), {
      workerData: job,
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MB },
    });
    const timer = setTimeout(() => {
      refuse(`The document is too complex: the sandbox gave up on it after ${TIMEOUT_MS / 1000} seconds`);
      void worker.terminate();
    }, TIMEOUT_MS);
    worker.once('message', (answer: PrintAnswer) => ('refusal' in answer ? refuse(answer.refusal) : resolve(answer)));
    worker.once('error', (error: NodeJS.ErrnoException) =>
      error.code === 'ERR_WORKER_OUT_OF_MEMORY' ? refuse('The document is too large for the sandbox') : reject(error),
    );
    worker.once('exit', () => {
      clearTimeout(timer);
      reject(new Error('The thread that prints ended without an answer'));
    });
  });
}

/** One job at a time, each in a thread of its own, so that no document can stall or exhaust the process. */
export async function print(job: PrintJob): Promise<Printed> {
  if (waiting >= MAX_WAITING) throw Halt.notSent('The sandbox is busy with other documents', BUSY_RETRY_MS);
  waiting++;
  const printing = queue.then(() => printInThread(job)).finally(() => waiting--);
  queue = printing.catch(() => undefined);
  return printing;
}
