import type { AttemptAnswer } from '#intents';

export type Failure = Exclude<AttemptAnswer, { kind: 'succeeded' }>;

/** Ends an operation early. Once an action has gone out, the kit turns any failure into `unknown`. */
export class Halt extends Error {
  constructor(
    readonly failure: Failure,
    /** Of the provider's reply, where one caused this. */
    readonly status?: number,
  ) {
    super(failure.message);
  }

  static rejected(code: string, message: string): Halt {
    return new Halt({ kind: 'rejected', code, message });
  }

  static notSent(message: string, retryAfterMs?: number): Halt {
    return new Halt({ kind: 'not_sent', message, ...(retryAfterMs !== undefined && { retryAfterMs }) });
  }
}
