/** Stops waiting for work that takes too long. The work itself is not cancelled. */
export async function withDeadline<T>(work: Promise<T>, timeoutMs: number): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const expiry = new Promise<never>((_resolve, reject) => {
    timer = setTimeout(() => reject(new Error(`No answer within ${timeoutMs} ms`)), timeoutMs);
  });
  try {
    return await Promise.race([work, expiry]);
  } finally {
    clearTimeout(timer);
  }
}

/** Whether the work succeeded in time. */
export function succeedsWithin(work: Promise<unknown>, timeoutMs: number): Promise<boolean> {
  return withDeadline(work, timeoutMs).then(
    () => true,
    () => false,
  );
}
