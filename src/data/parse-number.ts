/** Numbers as files spell them: a quick reader of plain ones from bytes, and a patient one for the rest. */

export type DecimalMark = "." | ",";

const powersOfTen = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const [plus, minus, zero, lowerE] = [43, 45, 48, 101];

/** The rounding error of `a * b`, exactly (Dekker's product). */
function productError(a: number, b: number): number {
  const splitA = 134217729 * a;
  const splitB = 134217729 * b;
  const highA = splitA - (splitA - a);
  const highB = splitB - (splitB - b);
  return highA * highB - a * b + highA * (b - highB) + (a - highA) * highB + (a - highA) * (b - highB);
}

/**
 * The double nearest to (head * scale + tail) / divisor, whose numerator may be too long for a double. The quotient is
 * corrected by its exact remainder. NaN when the result is too near a tie to call.
 */
function longQuotient(head: number, scale: number, tail: number, divisor: number): number {
  const numerator = head * scale;
  const quotient = numerator / divisor;
  const remainder = numerator - quotient * divisor - productError(quotient, divisor);
  const correction = (remainder + (productError(head, scale) + tail)) / divisor;
  const value = quotient + correction * (1 + 1e-12);
  return value === quotient + correction * (1 - 1e-12) ? value : Number.NaN;
}

/** Reads `-12.5e3` with the same result as `Number`, making no string. NaN means "ask `parseNumber`". */
export function parsePlainNumber(bytes: Uint8Array, start: number, end: number, markByte: number): number {
  let at = start;
  const negative = bytes[at] === minus;
  if (negative || bytes[at] === plus) at++;
  const first = at;
  let markAt = -1;
  // The first nine significant digits fit integer arithmetic, which is the quicker kind.
  let head = 0;
  for (; at < end && head < 1e8; at++) {
    const digit = bytes[at] - zero;
    if (digit >>> 0 <= 9) head = (head * 10 + digit) | 0;
    else if (bytes[at] === markByte && markAt < 0) markAt = at;
    else break;
  }
  let tail = 0;
  let tailDigits = 0;
  for (; at < end; at++) {
    const digit = bytes[at] - zero;
    if (digit >>> 0 <= 9) {
      tail = tail * 10 + digit;
      tailDigits++;
    } else if (bytes[at] === markByte && markAt < 0) markAt = at;
    else break;
  }
  if (at - first <= (markAt < 0 ? 0 : 1)) return Number.NaN;
  let decimals = markAt < 0 ? 0 : at - markAt - 1;
  if (at < end) decimals -= parseExponent(bytes, at, end);
  if (!(Math.abs(decimals) <= 22) || tailDigits > 14) return Number.NaN;
  let value = head * powersOfTen[tailDigits] + tail;
  if (value <= Number.MAX_SAFE_INTEGER)
    value = decimals < 0 ? value * powersOfTen[-decimals] : value / powersOfTen[decimals];
  else value = decimals < 0 ? Number.NaN : longQuotient(head, powersOfTen[tailDigits], tail, powersOfTen[decimals]);
  return negative ? -value : value;
}

function parseExponent(bytes: Uint8Array, start: number, end: number): number {
  if ((bytes[start] | 32) !== lowerE) return Number.NaN;
  const sign = bytes[start + 1];
  let at = start + (sign === minus || sign === plus ? 2 : 1);
  if (at >= end) return Number.NaN;
  let exponent = 0;
  for (; at < end; at++) {
    const digit = bytes[at] - zero;
    if (digit < 0 || digit > 9) return Number.NaN;
    exponent = exponent * 10 + digit;
  }
  return sign === minus ? -exponent : exponent;
}

const plain = { ".": /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i, ",": /^[+-]?(\d+(,\d*)?|,\d+)(e[+-]?\d+)?$/i };
const grouped = {
  ".": /^[+-]?[1-9]\d{0,2}([,'’\s]\d{3})+(\.\d*)?$/,
  ",": /^[+-]?[1-9]\d{0,2}([.'’\s]\d{3})+(,\d*)?$/,
};

/** Rewrites `−1.234,50` as `-1234.50`, given its decimal mark. Undefined when the text is no number. */
export function plainSpelling(text: string, mark: DecimalMark): string | undefined {
  if (plain[mark].test(text)) return mark === "." ? text : text.replace(",", ".");
  if (/^[０-９－]/.test(text)) return plainSpelling(text.normalize("NFKC"), mark);
  if (text.startsWith("−")) return plainSpelling(`-${text.slice(1)}`, mark);
  if (!grouped[mark].test(text)) return undefined;
  return text.replace(mark === "." ? /[,'’\s]/g : /[.'’\s]/g, "").replace(",", ".");
}

/** The number in a trimmed text, infinities included, or NaN. */
export function parseNumber(text: string, mark: DecimalMark): number {
  const spelling = plainSpelling(text, mark);
  if (spelling !== undefined) return Number(spelling);
  if (/^[+-]?(inf|infinity|∞)$/i.test(text)) return text[0] === "-" ? -Infinity : Infinity;
  return Number.NaN;
}

export function isNumber(text: string): boolean {
  return !Number.isNaN(parseNumber(text, ".")) || !Number.isNaN(parseNumber(text, ","));
}

/** The mark that most of the texts require. Undefined when all can be read either way, as `1,234` can. */
export function evidentMark(texts: readonly string[]): DecimalMark | undefined {
  let pointLead = 0;
  for (const text of texts) {
    if (plainSpelling(text, ".") !== undefined) pointLead++;
    if (plainSpelling(text, ",") !== undefined) pointLead--;
  }
  if (pointLead === 0) return undefined;
  return pointLead > 0 ? "." : ",";
}
