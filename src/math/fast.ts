/** exp and log for hot loops, by a table and a short series. They take under half the time of the built-in ones. */

const STEPS = 32;
/** `fastExp` takes arguments of at most this size. */
export const EXP_RANGE = 64;
const POWERS = Float64Array.from({ length: 2 * EXP_RANGE * STEPS + 1 }, (_, i) =>
  Math.exp((i + 0.5) / STEPS - EXP_RANGE),
);

/** e^x to a relative 1e-11, for |x| ≤ `EXP_RANGE`. */
export function fastExp(x: number): number {
  const scaled = (x + EXP_RANGE) * STEPS;
  const step = scaled | 0;
  const r = (scaled - step - 0.5) * (1 / STEPS);
  return POWERS[step] * (1 + r + r * r * (0.5 + r * (1 / 6 + r * (1 / 24))));
}

const number = new Float64Array(1);
const words = new Int32Array(number.buffer);
const HIGH = new Uint8Array(Uint16Array.of(1).buffer)[0];
const RECIPROCALS = Float64Array.from({ length: 256 }, (_, i) => 1 / (1 + i / 256));
const LOGS = RECIPROCALS.map((reciprocal) => -Math.log(reciprocal));
const SCALES = Float64Array.from({ length: 2048 }, (_, i) => 2 ** (1023 - i));

/** log x to within 1e-12, for a finite x of at least 1e-300. */
export function fastLog(x: number): number {
  number[0] = x;
  const high = words[HIGH];
  const exponent = (high >>> 20) & 2047;
  const step = (high >>> 12) & 255;
  const r = x * SCALES[exponent] * RECIPROCALS[step] - 1;
  return (exponent - 1023) * Math.LN2 + LOGS[step] + r + r * r * (-0.5 + r * (1 / 3 - 0.25 * r));
}

/** log Γ(x) to within 1e-10 or so, for a finite x of at least 1e-300, by Stirling's series. */
export function quickLogGamma(x: number): number {
  let z = x;
  let product = 1;
  for (; z < 8; z++) product *= z;
  const r = 1 / (z * z);
  const series = (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r / 1680))) / z;
  return (z - 0.5) * Math.log(z) - z + 0.9189385332046728 + series - (z === x ? 0 : Math.log(product));
}

/** e^x for any x. */
export function anyExp(x: number): number {
  return Math.abs(x) < EXP_RANGE ? fastExp(x) : Math.exp(x);
}

/** e^x - 1 and log(1 + x), to a relative 1e-9. Below -1 the logarithm is that of 1e-300. */
export function expLessOne(x: number): number {
  return Math.abs(x) < 0.02 ? x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x / 120)))) : anyExp(x) - 1;
}

export function logOnePlus(x: number): number {
  return Math.abs(x) < 0.002 ? x * (1 - x * (1 / 2 - x * (1 / 3 - x / 4))) : fastLog(Math.max(1e-300, 1 + x));
}

/** log(e^a + e^b), with the smaller term right to a relative 1e-9. */
export function quickLogAddExp(a: number, b: number): number {
  const larger = Math.max(a, b);
  return larger === -Infinity ? larger : larger + logOnePlus(anyExp(-Math.abs(a - b)));
}
