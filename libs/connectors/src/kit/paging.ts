import { Halt } from './halt.js';

export type PageParameters = { limit: number; cursor?: string };

export interface Page {
  /** Counted from 1. */
  number: number;
  size: number;
  offset: number;
  /** The result's `nextCursor`, if there is a further page. */
  nextCursor: string;
}

/** For providers that page by number or offset. The cursor keeps the size, so that no item is skipped or repeated. */
export function pageOf({ limit, cursor = `p1x${limit}` }: PageParameters): Page {
  const match = /^p([1-9]\d{0,6})x([1-9]\d?|100)$/.exec(cursor);
  if (!match) throw Halt.rejected('PARAMETER_REFUSED', 'parameters.cursor: Expected the nextCursor of an earlier page');
  const [number, size] = [Number(match[1]), Number(match[2])];
  return { number, size, offset: (number - 1) * size, nextCursor: `p${number + 1}x${size}` };
}
