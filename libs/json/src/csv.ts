// Spreadsheets skip leading white space before they look for a formula, and some take the full-width signs too.
// One that separates by `;` or tabs may split a cell there whatever the quotes, so those begin a cell as well.
const FORMULA_START = /^(?=[\t\r\n])|(^|[;\t\r\n])(?=[\p{Z}\v\f\ufeff"]*[=+\-@＝＋－＠])/gu;

/** One field of RFC 4180. Text that a spreadsheet would run gets a leading apostrophe; objects become JSON. */
function csvCell(value: unknown): string {
  if (value === null || value === undefined) return '';
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  const inert = text.replace(FORMULA_START, "$1'");
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

export function csvRow(values: readonly unknown[]): string {
  return `${values.map(csvCell).join(',')}\r\n`;
}
