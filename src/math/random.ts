/** Seeded random streams and the distributions that the samplers draw from. */
import { fastExp } from "./fast.ts";
import { logGamma } from "./special.ts";

/** A bijective 32-bit mix in which every input bit affects every output bit. */
export function mix(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x7feb352d);
  x = Math.imul(x ^ (x >>> 15), 0x846ca68b);
  return x ^ (x >>> 16);
}

/** The xoshiro128** generator of Blackman and Vigna. Its whole state is `words`, so a copy of them resumes it. */
export class Random {
  readonly words: Int32Array = new Int32Array(4);

  /** Each distinct list of whole-number keys, such as (seed, chain), starts an independent stream. */
  constructor(...keys: number[]) {
    for (let lane = 0; lane < 4; lane++) {
      let hash = mix(Math.imul(lane + 1, 0x9e3779b9));
      for (const key of keys) hash = mix(mix(hash + (key | 0)) + Math.floor(key / 2 ** 32) + 0x6a09e667);
      this.words[lane] = hash;
    }
  }

  /** 32 random bits, as a signed integer. */
  bits(): number {
    const words = this.words;
    const a = words[0];
    const b = words[1];
    const c = words[2] ^ a;
    const d = words[3] ^ b;
    const scaled = Math.imul(b, 5);
    words[0] = a ^ d;
    words[1] = b ^ c;
    words[2] = c ^ (b << 9);
    words[3] = (d << 11) | (d >>> 21);
    return Math.imul((scaled << 7) | (scaled >>> 25), 9);
  }

  /** Uniform on the open interval (0, 1). */
  uniform(): number {
    return (this.bits() + 2147483648.5) * 2 ** -32;
  }

  /** Uniform on 0, …, count - 1. */
  integer(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  /** Standard normal, by Leva's ratio of uniforms, which seldom needs a logarithm. */
  normal(): number {
    for (;;) {
      const u = this.uniform();
      const v = 1.7156 * (this.uniform() - 0.5);
      const x = u - 0.449871;
      const y = Math.abs(v) + 0.386595;
      const q = x * x + y * (0.196 * y - 0.25472 * x);
      if (q < 0.27597 || (q < 0.27846 && v * v < -4 * u * u * Math.log(u))) return v / u;
    }
  }

  /** Gamma with the given shape and rate, by the method of Marsaglia and Tsang. */
  gamma(shape: number, rate: number = 1): number {
    if (shape < 1) return Math.max(Number.MIN_VALUE, Math.exp(this.logOfGamma(shape)) / rate);
    const d = shape - 1 / 3;
    const c = 1 / Math.sqrt(9 * d);
    if (Number.isNaN(c)) throw new RangeError("A gamma draw was asked for with a shape that is not a number.");
    for (;;) {
      const z = this.normal();
      const root = 1 + c * z;
      if (root <= 0) continue;
      const v = root * root * root;
      const u = this.uniform();
      const square = z * z;
      if (u < 1 - 0.0331 * square * square || Math.log(u) < 0.5 * square + d * (1 - v + Math.log(v))) {
        return (d * v) / rate;
      }
    }
  }

  /** The logarithm of a unit-rate gamma draw, which stays finite where a tiny shape would underflow. */
  logOfGamma(shape: number): number {
    if (shape >= 1) return Math.log(this.gamma(shape));
    return Math.log(this.gamma(shape + 1)) + Math.log(this.uniform()) / shape;
  }

  /** Poisson: by products of uniforms for a small mean, and Hörmann's transformed rejection for a large one. */
  poisson(mean: number): number {
    if (mean < 10) {
      const limit = Math.exp(-mean);
      let count = 0;
      for (let product = this.uniform(); product > limit; product *= this.uniform()) count++;
      return count;
    }
    if (!Number.isFinite(mean)) throw new RangeError(`A Poisson draw was asked for with mean ${mean}.`);
    const b = 0.931 + 2.53 * Math.sqrt(mean);
    const a = -0.059 + 0.02483 * b;
    for (;;) {
      const u = this.uniform() - 0.5;
      const v = this.uniform();
      const edge = 0.5 - Math.abs(u);
      const count = Math.floor(((2 * a) / edge + b) * u + mean + 0.43);
      if (edge >= 0.07 && v <= 0.9277 - 3.6224 / (b - 2)) return count;
      if (count < 0 || (edge < 0.013 && v > edge)) continue;
      const height = (v * (1.1239 + 1.1328 / (b - 3.4))) / (a / (edge * edge) + b);
      if (Math.log(height) <= count * Math.log(mean) - mean - logGamma(count + 1)) return count;
    }
  }

  /** An index below `count`, in proportion to its weight. */
  categorical(weights: ArrayLike<number>, count: number = weights.length): number {
    let total = 0;
    for (let i = 0; i < count; i++) total += weights[i];
    let remaining = this.uniform() * total;
    for (let i = 0; i < count - 1; i++) {
      remaining -= weights[i];
      if (remaining < 0) return i;
    }
    return count - 1;
  }

  /** As `categorical`, from logarithms of weights, which it overwrites. */
  categoricalFromLogs(logWeights: Float64Array, count: number = logWeights.length): number {
    let largest = -Infinity;
    for (let i = 0; i < count; i++) if (logWeights[i] > largest) largest = logWeights[i];
    for (let i = 0; i < count; i++) {
      const gap = logWeights[i] - largest;
      // Below e^-40 a weight is lost in the rounding of the total.
      logWeights[i] = gap > -40 ? fastExp(gap) : 0;
    }
    return this.categorical(logWeights, count);
  }

  /** Dirichlet probabilities. */
  dirichlet(concentrations: ArrayLike<number>): Float64Array {
    const draws = Float64Array.from(concentrations, (shape) => this.logOfGamma(shape));
    const largest = draws.reduce((a, b) => Math.max(a, b), -Infinity);
    const weights = draws.map((value) => Math.exp(value - largest));
    const total = weights.reduce((a, b) => a + b, 0);
    return weights.map((weight) => weight / total);
  }

  /** Puts the first `count` values in random order. */
  shuffle<T>(values: { [index: number]: T; length: number }, count: number = values.length): void {
    for (let i = count - 1; i > 0; i--) {
      const j = this.integer(i + 1);
      const value = values[i];
      values[i] = values[j];
      values[j] = value;
    }
  }
}
