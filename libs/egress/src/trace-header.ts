import type { Egress } from './egress.js';

/** The same client, adding a `traceparent` to each request that has none of its own. */
export function withTraceparent(egress: Egress, traceparent: string | null | undefined): Egress {
  if (!traceparent) return egress;
  return {
    ...egress,
    request(request) {
      const hasOwn = Object.keys(request.headers ?? {}).some((name) => name.toLowerCase() === 'traceparent');
      return egress.request(hasOwn ? request : { ...request, headers: { ...request.headers, traceparent } });
    },
    fenced: (maySend) => withTraceparent(egress.fenced(maySend), traceparent),
  };
}
