// These read up to 1 MiB of an agent's text. Every repetition is bounded or cannot backtrack, so time is linear.

const INVISIBLE = /[\p{Cf}\p{Default_Ignorable_Code_Point}]/gu;
const MARKS = /\p{M}/gu;
const NOT_ASCII = /[\u0080-\uffff]/;

const SECRET = new RegExp(
  [
    '-----BEGIN [A-Z ]{0,30}PRIVATE KEY',
    '\\b(?:AKIA|ASIA)[A-Z0-9]{16}\\b',
    '\\bgh[pousr]_[A-Za-z0-9]{36}',
    '\\b(?:github_pat_|glpat-|xox[abeprs]-|xapp-|whsec_|fml_live_|[sr]k_(?:live|test)_)[\\w+/-]{16}',
    '\\bsk-(?:(?:proj|ant|svcacct|admin)-[\\w-]{20}|[A-Za-z0-9]{32})',
    '\\bAIza[\\w-]{35}',
    '\\bnpm_[A-Za-z0-9]{36}',
    '\\bSG\\.[\\w-]{22}\\.[\\w-]{20}',
    '(?<![\\w-])eyJ[\\w-]{8,2048}\\.eyJ[\\w-]{8}',
    '\\bBearer [\\w.~+/-]{32}',
    '://[^\\s:/@\\0]{0,128}:[^\\s/@\\0]{1,128}@',
  ].join('|'),
);

const DOMAIN_AFTER_AT = /(?<=[^\s@\0(<,;])@([^\s@\0,;<>()"'/?!]{1,255})/g;
const ISSUER = /^(?:4|5[1-5]|2[2-7]|3[04-9]|6)/;

/** Without invisible characters and accents, and with wide or styled characters in their plain form. */
export function plainText(text: string): string {
  if (!NOT_ASCII.test(text)) return text;
  // Marks go first as well: normalizing sorts each run of them, in quadratic time.
  return text.replace(INVISIBLE, '').replace(MARKS, '').normalize('NFKD').replace(MARKS, '');
}

/** Lower case and then upper case brings ẞ, ß and ss together, and both forms of sigma. */
export function foldCase(plain: string): string {
  return plain.toLowerCase().toUpperCase().replace(/\s+/g, ' ');
}

export function hasSecret(plain: string): boolean {
  return SECRET.test(plain);
}

/** Only case is folded: a domain that merely looks like an allowed one must not pass for it. */
export function domainsIn(text: string): string[] {
  // JavaScript counts U+FEFF as a space, which would end the domain early.
  const domains = Array.from(text.replaceAll('\ufeff', '_').matchAll(DOMAIN_AFTER_AT), ([, domain = '']) => {
    let end = domain.length;
    while (end > 0 && '.:]'.includes(domain.charAt(end - 1))) end -= 1;
    return domain.slice(0, end).toLowerCase();
  });
  return [...new Set(domains)];
}

/** Tries each run of whole groups of digits, so that a date or a code beside the number does not hide it. */
export function hasCardNumber(plain: string): boolean {
  let groups: string[] = [];
  let end = 0;
  for (const { 0: group, index } of plain.matchAll(/\d+/g)) {
    if (index - end > 3 || !/^[\s.\u2010-\u2015-]*$/.test(plain.slice(end, index)) || group.length < 2) groups = [];
    end = index + group.length;
    if (group.length < 2) continue;
    if (groups.unshift(group) > 9) groups.pop();
    let digits = '';
    for (const earlier of groups) {
      digits = earlier + digits;
      if (digits.length > 19) break;
      if (digits.length >= 13 && earlier.length >= 4 && ISSUER.test(earlier) && passesLuhn(digits)) return true;
    }
  }
  return false;
}

function passesLuhn(digits: string): boolean {
  let sum = 0;
  for (let place = 0; place < digits.length; place++) {
    const weighted = (digits.charCodeAt(digits.length - 1 - place) - 48) * (1 + (place % 2));
    sum += weighted > 9 ? weighted - 9 : weighted;
  }
  return sum % 10 === 0;
}
