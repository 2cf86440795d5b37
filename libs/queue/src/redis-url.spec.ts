import { parseRedisUrl } from './redis-url.js';

describe('parseRedisUrl', () => {
  it.each([
    ['redis://cache', { kind: 'single', address: { host: 'cache', port: 6379 }, db: 0, tls: false }],
    [
      ' rediss://app:p%2Fa:s@s@[::1]:7000/2\r\n',
      { kind: 'single', address: { host: '::1', port: 7000 }, db: 2, tls: true, username: 'app', password: 'p/a:s@s' },
    ],
    [
      'rediss+cluster://:pw@a:1,b',
      {
        kind: 'cluster',
        nodes: [
          { host: 'a', port: 1 },
          { host: 'b', port: 6379 },
        ],
        db: 0,
        tls: true,
        password: 'pw',
      },
    ],
    [
      'redis+sentinel://:pw@a:1,b/main/3?sentinelPassword=a+%26b',
      {
        kind: 'sentinel',
        sentinels: [
          { host: 'a', port: 1 },
          { host: 'b', port: 26379 },
        ],
        masterName: 'main',
        sentinelPassword: 'a+&b',
        db: 3,
        tls: false,
        password: 'pw',
      },
    ],
  ])('reads %j', (text, value) => {
    expect(parseRedisUrl(text)).toEqual({ ok: true, value });
  });

  it.each([
    ['http://:secret@cache', 'redis://'],
    ['redis://', 'host'],
    ['redis://:secret@a,b', 'one host'],
    ['redis://:secret@a:70000', '65535'],
    ['redis://:secret@a/first', 'number'],
    ['redis://:secret%@a', 'percent'],
    ['redis://:secret/x@a', 'percent'],
    ['redis://a?password=secret', 'query'],
    ['redis+cluster://a/1', 'database'],
    ['redis+sentinel://:secret@a', "master's name"],
    ['redis+sentinel://a/main?password=secret', 'sentinelPassword'],
  ])('refuses %s without quoting it', (text, cause) => {
    const parsed = parseRedisUrl(text);
    expect(parsed).toEqual({ ok: false, issues: [{ field: 'REDIS_URL', message: expect.stringContaining(cause) }] });
    expect(JSON.stringify(parsed)).not.toContain('secret');
  });
});
