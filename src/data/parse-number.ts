/** Numbers as files spell them: a quick reader of plain ones from bytes, and a patient one for the rest. */

export type DecimalMark = "." | ",";

const powersOfTen = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const plus = 43;
const minus = 45;
const zero = 48;
const lowerE = 101;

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

/** The number that four digits spell, given as one little-endian word, or -1 if any is no digit. */
function fourDigits(word: number): number {
  if ((word & 0xf0f0f0f0) !== 0x30303030 || ((word + 0x06060606) & 0xf0f0f0f0) !== 0x30303030) return -1;
  const digits = word & 0x0f0f0f0f;
  const pairs = (Math.imul(digits, 10) + (digits >> 8)) & 0x00ff00ff;
  return (pairs & 0xff) * 100 + (pairs >> 16);
}

/** The double nearest to the digits of `head` and `tail` with `decimals` of them after the point, or NaN. */
function scaled(head: number, tail: number, tailDigits: number, decimals: number): number {
  if (!(Math.abs(decimals) <= 22) || tailDigits > 15) return Number.NaN;
  const whole = head * powersOfTen[tailDigits] + tail;
  const isExact = whole <= Number.MAX_SAFE_INTEGER;
  if (decimals < 0) return isExact ? whole * powersOfTen[-decimals] : Number.NaN;
  const divisor = powersOfTen[decimals];
  return isExact ? whole / divisor : longQuotient(head, powersOfTen[tailDigits], tail, divisor);
}

/**
 * Reads `-12.5e3` into `values[row]` with the same result as `Number`, making no string and boxing no number.
 * NaN means "ask `parseNumber`".
 */
export function parsePlainNumber(
  bytes: DataView,
  start: number,
  end: number,
  markByte: number,
  values: Float64Array,
  row: number,
): void {
  const sign = start < end ? bytes.getUint8(start) : 0;
  const first = sign === minus || sign === plus ? start + 1 : start;
  let at = first;
  let markAt = -1;
  // The leading digits go to `head`, in integer arithmetic, and the rest to `tail`.
  let head = 0;
  while (at < end && head < 1e5) {
    const group = markAt >= 0 && at + 4 <= end ? fourDigits(bytes.getInt32(at, true)) : -1;
    const byte = bytes.getUint8(at);
    if (group >= 0) head = (Math.imul(head, 10_000) + group) | 0;
    else if ((byte - zero) >>> 0 <= 9) head = (Math.imul(head, 10) + byte - zero) | 0;
    else if (byte === markByte && markAt < 0) markAt = at;
    else break;
    at += group >= 0 ? 4 : 1;
  }
  let tail = 0;
  let tailDigits = 0;
  for (; at + 4 <= end; at += 4, tailDigits += 4) {
    const group = fourDigits(bytes.getInt32(at, true));
    if (group < 0) break;
    tail = tail * 10_000 + group;
  }
  for (; at < end; at++) {
    const byte = bytes.getUint8(at);
    if ((byte - zero) >>> 0 <= 9) {
      tail = tail * 10 + (byte - zero);
      tailDigits++;
    } else if (byte === markByte && markAt < 0) markAt = at;
    else break;
  }
  const hasDigits = at - first > (markAt < 0 ? 0 : 1);
  const decimals = (markAt < 0 ? 0 : at - markAt - 1) - (at < end ? parseExponent(bytes, at, end) : 0);
  const value = hasDigits ? scaled(head, tail, tailDigits, decimals) : Number.NaN;
  values[row] = sign === minus ? -value : value;
}

function parseExponent(bytes: DataView, start: number, end: number): number {
  if (start + 1 >= end || (bytes.getUint8(start) | 32) !== lowerE) return Number.NaN;
  const sign = bytes.getUint8(start + 1);
  let at = start + (sign === minus || sign === plus ? 2 : 1);
  if (at >= end) return Number.NaN;
  let exponent = 0;
  for (; at < end; at++) {
    const digit = bytes.getUint8(at) - zero;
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
