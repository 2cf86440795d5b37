import { reasonOf } from '../failure.js';

export interface Finding {
  status: 'ok' | 'warning' | 'failed';
  message: string;
}

export interface Check extends Finding {
  check: string;
  organizationId?: string;
  /** The `capability` text of a binding. */
  binding?: string;
}

export const ok = (message: string): Finding => ({ status: 'ok', message });
export const warning = (message: string): Finding => ({ status: 'warning', message });
export const failed = (reason: unknown): Finding => ({ status: 'failed', message: reasonOf(reason) });
