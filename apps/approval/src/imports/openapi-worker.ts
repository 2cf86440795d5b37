import { parentPort, workerData } from 'node:worker_threads';
import { CONNECTORS } from '#connectors';
import { importOpenApi, type OpenApiOptions } from '#importers';
import type { Checked } from '#json';

export interface OpenApiJob {
  bytes: Uint8Array;
  options: OpenApiOptions;
}

const { bytes, options } = workerData as OpenApiJob;
const result = importOpenApi(bytes, options, CONNECTORS);
// As text, so that the main thread has no large value to rebuild and write out.
const answer: Checked<string> = result.ok ? { ok: true, value: JSON.stringify(result.value) } : result;
parentPort?.postMessage(answer);
