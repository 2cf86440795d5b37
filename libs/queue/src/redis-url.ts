import type { Checked } from '#json';

interface Address {
  host: string;
  port: number;
}

type Topology =
  | { kind: 'single'; address: Address }
  | { kind: 'cluster'; nodes: Address[] }
  | { kind: 'sentinel'; sentinels: Address[]; masterName: string; sentinelPassword?: string };

export type RedisTarget = Topology & { tls: boolean; db: number; username?: string; password?: string };

// WHATWG URLs cannot hold several hosts.
const URL_PARTS = /^(rediss?)(?:\+(cluster|sentinel))?:\/\/(?:([^/?#]*)@)?([^/?#]*)(?:\/([^?#]*))?(?:\?([^#]*))?$/i;
const ADDRESS = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i;
const ENCODING_HINT = 'percent-encode any / ? # or % in a password';

/** Its message never quotes the URL, which may hold a password. */
class UrlMistake extends Error {}

/**
 * Reads `redis://[user:password@]host[:port][/db]`, `redis+cluster://[user:password@]host:port,…` and
 * `redis+sentinel://[user:password@]host:port,…/masterName[/db][?sentinelPassword=…]`. `rediss` adds TLS.
 */
export function parseRedisUrl(text: string): Checked<RedisTarget> {
  try {
    return { ok: true, value: readTarget(text.trim()) };
  } catch (error) {
    if (!(error instanceof UrlMistake)) throw error;
    return { ok: false, issues: [{ field: 'REDIS_URL', message: error.message }] };
  }
}

function readTarget(text: string): RedisTarget {
  const [, scheme, variant = 'single', userInfo = '', hosts = '', path = '', query = ''] = URL_PARTS.exec(text) ?? [];
  if (scheme === undefined) {
    throw new UrlMistake(
      `must be a redis://, redis+cluster:// or redis+sentinel:// URL (rediss for TLS); ${ENCODING_HINT}`,
    );
  }
  const kind = variant.toLowerCase();
  const addresses = hosts.split(',').map((host) => readAddress(host, kind === 'sentinel' ? 26379 : 6379));
  const [username = '', ...password] = userInfo.split(':');
  const access = {
    tls: scheme.toLowerCase() === 'rediss',
    username: decode(username) || undefined,
    password: decode(password.join(':')) || undefined,
  };

  if (kind === 'sentinel') {
    const [masterName, ...db] = path.split('/');
    if (!masterName) throw new UrlMistake("must end in the master's name, as in redis+sentinel://host:26379/mymaster");
    const sentinelPassword = /^sentinelPassword=([^&]+)$/.exec(query)?.[1];
    if (query && !sentinelPassword) throw new UrlMistake('takes no query parameter but sentinelPassword');
    return {
      kind,
      sentinels: addresses,
      masterName: decode(masterName),
      sentinelPassword: sentinelPassword && decode(sentinelPassword),
      db: readDatabase(db.join('/')),
      ...access,
    };
  }

  if (query) throw new UrlMistake('takes no query parameters');
  const db = readDatabase(path);
  if (kind === 'cluster') {
    if (db !== 0) throw new UrlMistake('must name no database but 0, the only one in a cluster');
    return { kind, nodes: addresses, db, ...access };
  }
  const [address, ...others] = addresses;
  if (!address || others.length > 0) {
    throw new UrlMistake('must name one host; for several, use redis+cluster:// or redis+sentinel://');
  }
  return { kind: 'single', address, db, ...access };
}

function readAddress(text: string, defaultPort: number): Address {
  const [, ipv6, name, digits] = ADDRESS.exec(text) ?? [];
  const host = ipv6 ?? name;
  if (host === undefined) throw new UrlMistake(`must give each host as host or host:port; ${ENCODING_HINT}`);
  const port = digits === undefined ? defaultPort : Number(digits);
  if (port < 1 || port > 65_535) throw new UrlMistake('must have ports from 1 to 65535');
  return { host, port };
}

function readDatabase(text: string): number {
  if (!/^\d{0,5}$/.test(text)) throw new UrlMistake('must give the database as a number, as in /0');
  return Number(text);
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new UrlMistake(`has a broken percent escape; ${ENCODING_HINT}`);
  }
}
