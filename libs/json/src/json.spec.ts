import fc from 'fast-check';
import {
  checkStorable,
  cleanJson,
  decodeText,
  fieldPath,
  nearestName,
  parseProviderReply,
  parseStrictJson,
  readJson,
} from './index.js';

const seeded = { seed: 7, numRuns: 500 };
const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
const issue = (field, text) => ({ field, message: expect.stringContaining(text) });

describe('parseStrictJson', () => {
  it.each([
    ['{"a":[1,{"id":9007199254740993}]}', 'a[1].id', '2^53'],
    ['{"a":0.1234567890123456789}', 'a', 'lose digits'],
    ['1e-400', 'body', 'lose digits'],
    ['[1e400]', '[0]', 'finite'],
    ['{"a":"\\u0000"}', 'a', 'NUL'],
    ['{"\\ud800":1}', '["\\ud800"]', 'lone surrogate'],
    ['{"a":1,"\\u0061":2}', 'a', 'repeated'],
    [nested(100_000), '[0]'.repeat(32), '32 levels'],
    ['{\r\n "a": 1,}', 'body', 'line 2, column 9'],
  ])('refuses case %#', (text, field, cause) => {
    expect(parseStrictJson(text)).toMatchObject({ ok: false, issues: [issue(field, cause)] });
  });

  it.each(['-0', '-0.0e5'])('reads %s as 0', (text) => {
    expect(parseStrictJson(text)).toEqual({ ok: true, value: 0 });
  });

  it.each(['0.10000000000000001', '9007199254740991', '1.5000000000000000000', '"😀"', nested(32)])(
    'accepts %s',
    (text) => {
      expect(parseStrictJson(text)).toEqual({ ok: true, value: JSON.parse(text) });
    },
  );

  it('keeps __proto__ as an own key', () => {
    const { value } = parseStrictJson('{"__proto__":{"admin":true}}');
    expect(Object.keys(value)).toEqual(['__proto__']);
    expect(value.admin).toBeUndefined();
  });

  it('accepts exactly the storable values', () => {
    fc.assert(
      fc.property(fc.json({ stringUnit: 'binary' }), (text) => {
        const parsed = parseStrictJson(text);
        expect(parsed.ok).toBe(checkStorable(JSON.parse(text)).length === 0);
        if (parsed.ok) expect(JSON.stringify(parsed.value)).toBe(JSON.stringify(JSON.parse(text)));
      }),
      seeded,
    );
  });

  it('agrees with JSON.parse on damaged texts', () => {
    fc.assert(
      fc.property(fc.json(), fc.nat(), fc.constantFrom('', ...',:"\\[]{}0-e. \n'), (text, at, put) => {
        const damaged = text.slice(0, at % text.length) + put + text.slice((at % text.length) + 1);
        const parsed = parseStrictJson(damaged);
        if (parsed.ok) expect(JSON.stringify(parsed.value)).toBe(JSON.stringify(JSON.parse(damaged)));
        else if (parsed.issues.some(({ line }) => line)) expect(() => JSON.parse(damaged)).toThrow();
      }),
      seeded,
    );
  });
});

describe('encodings', () => {
  it.each(['', '\uFEFF'])('reads UTF-8 and UTF-16 alike (%#)', (mark) => {
    const text = `${mark}{"a":"é😀"}`;
    for (const bytes of [Buffer.from(text), Buffer.from(text, 'utf16le'), Buffer.from(text, 'utf16le').swap16()]) {
      expect(readJson(bytes)).toEqual({ ok: true, value: { a: 'é😀' } });
    }
  });

  it.each([
    [Buffer.from('a\ncafé!', 'latin1'), '0xE9 at offset 5, line 2'],
    [Buffer.from([0x61, 0xef, 0xbf]), '0xEF at offset 1'],
    [Buffer.from('\uFEFFa\ud800b', 'utf16le'), 'lone surrogate at offset 4'],
    [Buffer.from([0xff, 0xfe, 0x61]), 'half a character'],
    [Buffer.from([0xff, 0xfe, 0, 0]), 'UTF-32'],
  ])('names the cause and place of bad bytes (%#)', (bytes, cause) => {
    expect(decodeText(bytes)).toMatchObject({ issues: [issue('body', cause)] });
  });
});

describe('cleaning', () => {
  it("keeps every digit of a provider's numbers", () => {
    expect(parseProviderReply('{"id":12345678901234567890,"n":-1.5,"s":"\\"1e999\\u0000","t":1e-400}')).toEqual({
      id: '12345678901234567890',
      n: -1.5,
      s: '"1e999\uFFFD',
      t: '1e-400',
    });
    expect(parseProviderReply('<html>')).toBeUndefined();
  });

  it('flattens what is too deep, circular or clashing', () => {
    expect(parseProviderReply(nested(50_000)).flat(Infinity)).toEqual([nested(50_000 - 32)]);
    expect(checkStorable(cleanJson(JSON.parse(nested(50_000))))).toEqual([]);
    const loop = {};
    Object.assign(loop, { a: loop, b: loop });
    expect(checkStorable(loop)).toHaveLength(50);
    expect(cleanJson(loop)).toEqual({ a: '[circular]', b: '[circular]' });
    expect(Object.values(cleanJson({ '\0': 1, '\ud800': 2 }))).toEqual([1, 2]);
  });

  it('makes anything storable', () => {
    const anything = fc.anything({
      withBigInt: true,
      withDate: true,
      withMap: true,
      stringUnit: fc.constantFrom('a', '\0', '\ud800', '\udc00'),
    });
    fc.assert(
      fc.property(anything, (value) => checkStorable(cleanJson(value)).length === 0),
      seeded,
    );
  });
});

it('writes paths and finds near names', () => {
  expect(fieldPath(['a', 2, 'b.c', 'd'])).toBe('a[2]["b.c"].d');
  expect(nearestName('SIGNER_EMAIL', ['signerName', 'signerEmail'])).toBe('signerEmail');
  expect(nearestName('titel', ['labels', 'title'])).toBe('title');
  expect(nearestName('colour', ['labels', 'title'])).toBeUndefined();
});
