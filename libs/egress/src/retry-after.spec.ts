import { retryAfterMs } from './index.js';

it.each([
  ['3', 3000],
  ['0.5', 500],
  ['9'.repeat(400), 86_400_000],
  ['Thu, 01 Jan 2026 00:00:09 GMT', 9000],
  ['Thu Jan  1 00:00:09 2026', 9000],
  ['Wed, 31 Dec 2025 00:00:00 GMT', 0],
  ['-5', undefined],
  ['soon 1', undefined],
  [undefined, undefined],
])('reads Retry-After, case %#', (header, waitMs) => {
  expect(retryAfterMs(header, new Date('2026-01-01T00:00:00Z'))).toBe(waitMs);
});
