/** The shortest decimal that reads back as `value`, without an exponent. */
export function plainDecimal(value: number): string {
  const [mantissa = '', exponent] = String(Math.abs(value)).split('e');
  const sign = value < 0 ? '-' : '';
  if (exponent === undefined) return sign + mantissa;
  const digits = mantissa.replace('.', '');
  const power = Number(exponent);
  return sign + (power < 0 ? `0.${'0'.repeat(-power - 1)}${digits}` : digits.padEnd(power + 1, '0'));
}

/** In decimal, since binary division finds 19.99 no multiple of 0.01. */
export function isMultipleOf(value: number, step: number): boolean {
  const [whole = '', fraction = ''] = plainDecimal(value).split('.');
  const [stepWhole = '', stepFraction = ''] = plainDecimal(step).split('.');
  const places = Math.max(fraction.length, stepFraction.length);
  return BigInt(whole + fraction.padEnd(places, '0')) % BigInt(stepWhole + stepFraction.padEnd(places, '0')) === 0n;
}
