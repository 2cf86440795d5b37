export interface EgressRequest {
  url: string;
  method: string;
  headers?: Record<string, string>;
  body?: string | Uint8Array;
  /** One deadline for everything, from the DNS look-up to the reply's last byte. */
  timeoutMs: number;
  /** A longer reply is cut here and marked `truncated`. Default 1 MiB. */
  maxReplyBytes?: number;
}

/** Names are in lower case; the values of a repeated header are joined with commas. */
export type ReplyHeaders = Record<string, string | undefined>;

export interface EgressReply {
  kind: 'reply';
  status: number;
  headers: ReplyHeaders;
  body: Buffer;
  truncated: boolean;
}

export type EgressOutcome =
  | EgressReply
  /** The guard forbids the target, or the request is malformed. Nothing was sent, and trying again will not help. */
  | { kind: 'refused'; message: string }
  /** No byte of the request was written, and none ever will be. */
  | { kind: 'not_sent'; message: string }
  /** Writing may have begun. `status` is set when the reply's head arrived and its body did not. */
  | { kind: 'lost'; message: string; status?: number };

export interface Egress {
  /** Sends at most once, follows no redirect, and reports faults as outcomes. */
  request(request: EgressRequest): Promise<EgressOutcome>;
  /** The same client, asking `maySend` on the connected socket just before a request's first byte. Fences add up. */
  fenced(maySend: () => boolean): Egress;
}

export interface EgressClient extends Egress {
  /** Why a URL can never be called, as far as that shows without DNS. */
  checkTarget(url: string): string | undefined;
  /** Ends every connection, so drain first: a request in flight ends as `lost` or `not_sent`. */
  close(): Promise<void>;
}
