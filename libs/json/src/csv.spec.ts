import { csvRow } from './csv.js';

it.each([
  ['=1+1', `'=1+1`],
  ['  ＠sum', `'  ＠sum`],
  ['a;=b', `"a;'=b"`],
  ['a\n "-b', `"a\n' ""-b"`],
  ['\tb', `"'\tb"`],
  [`${' '.repeat(2000)}=b`, `'${' '.repeat(2000)}=b`],
  ['a=b, c', '"a=b, c"'],
  [-1, '-1'],
])('writes case %# as a cell that never runs', (value, cell) => {
  expect(csvRow([value])).toBe(`${cell}\r\n`);
});
