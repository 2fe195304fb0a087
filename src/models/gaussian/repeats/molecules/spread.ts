/**
 * How molecules differ in their error. Bright ones are located better than dim ones, and a tilted or astigmatic spot is
 * located better along one axis than along another.
 *
 * Along each axis a molecule's rows have τ times the usual variance, with 1 / τ ~ Ga(a, a). A round molecule has one τ
 * for all axes. A share π of them are uneven, and have an independent τ for each. Without τ, a dim molecule would pass
 * for a cluster of two or three, and without π so would an uneven one. Where they are learned, log a is
 * N(log 20, 1.5²) between log 2 and log 10⁴, and π is uniform.
 */
import { sum } from "../../../../math/arrays.ts";
import { anyExp, fastLog } from "../../../../math/fast.ts";
import type { Random } from "../../../../math/random.ts";
import { logGamma } from "../../../../math/special.ts";
import type { MoleculeData } from "./data.ts";
import type { Grouping } from "./grouping.ts";

export const SHAPE_PRIOR = { logMedian: Math.log(20), logSd: 1.5, least: 2, most: 1e4 } as const;
const REMEMBERED_TERMS = 384;
const STEPS = 3;
export const SHARE_STEP = 0.5;
/** Log odds beyond this decide a molecule's kind. */
const MOST_LOG_ODDS = 300;

/** Of log a. */
export function logShapePrior(shape: number): number {
  const { logMedian, logSd, least, most } = SHAPE_PRIOR;
  return shape > least && shape < most ? -0.5 * ((Math.log(shape) - logMedian) / logSd) ** 2 : -Infinity;
}

/** An argument named `squares` has, for each axis, a sum of squared offsets in units of their usual variance. */
export class Spread {
  /** a. */
  shape = 0;
  /** π. */
  unevenShare: number;
  private readonly gammaTerms: Float64Array = new Float64Array(REMEMBERED_TERMS);
  /** In `update`, for each head: its rows' likelihood if it is uneven over that if it is round, and its kind. */
  private work: { readonly ratios: Float64Array; readonly areRound: Uint8Array } | undefined;

  constructor(
    private readonly dimensions: number,
    private readonly fixed: Pick<MoleculeData, "errorShape" | "unevenShare">,
  ) {
    this.unevenShare = fixed.unevenShare ?? 0.5;
    this.load(fixed.errorShape ?? Math.exp(SHAPE_PRIOR.logMedian));
  }

  load(shape: number): void {
    this.shape = shape;
    this.gammaTerms.fill(Number.NaN);
  }

  /** A new molecule's kind. */
  drawIsRound(random: Random): boolean {
    return this.unevenShare === 0 || random.uniform() > this.unevenShare;
  }

  /** Draws each axis's τ for a new molecule. */
  drawNew(random: Random, out: Float64Array): void {
    for (let d = 0; d < this.dimensions; d++) out[d] = 0;
    this.draw(this.drawIsRound(random), 0, out, 0, random, out);
  }

  /** Draws each axis's τ given `gaps` independent offsets. Both arrays are used from `at`. */
  draw(isRound: boolean, gaps: number, squares: Float64Array, at: number, random: Random, out: Float64Array): void {
    const { shape, dimensions } = this;
    if (isRound) {
      const spread = (shape + this.totalOf(squares, at) / 2) / random.gamma(shape + (gaps * dimensions) / 2);
      for (let d = at; d < at + dimensions; d++) out[d] = spread;
    } else
      for (let d = at; d < at + dimensions; d++) out[d] = (shape + squares[d] / 2) / random.gamma(shape + gaps / 2);
  }

  /**
   * The log density of one more offset, whose squares are `added` and whose usual variance is `variance`, with τ
   * integrated out, less that of a unit Gaussian at its centre.
   */
  logPredictive(isRound: boolean, gaps: number, squares: Float64Array, added: Float64Array, variance: number): number {
    const { shape, dimensions } = this;
    if (isRound) {
      const half = dimensions / 2;
      const scale = (shape + this.totalOf(squares, 0) / 2) * variance;
      const logFall = (shape + (gaps + 1) * half) * fastLog(1 + this.totalOf(added, 0) / (2 * scale));
      const logGammas = this.gammaTerm((gaps + 1) * dimensions) - this.gammaTerm(gaps * dimensions);
      return logGammas - half * fastLog(scale) - logFall;
    }
    let scales = 1;
    let growth = 1;
    for (let d = 0; d < dimensions; d++) {
      const scale = (shape + squares[d] / 2) * variance;
      scales *= scale;
      growth *= 1 + added[d] / (2 * scale);
    }
    const logGammas = dimensions * (this.gammaTerm(gaps + 1) - this.gammaTerm(gaps));
    return logGammas - 0.5 * fastLog(scales) - (shape + (gaps + 1) / 2) * fastLog(growth);
  }

  /** With every τ integrated out: π, each molecule's kind, and a. Then each τ given those. `squares` is by head. */
  update({ sizes, spreads }: Pick<Grouping, "sizes" | "spreads">, squares: Float64Array, random: Random): void {
    const { dimensions } = this;
    this.work ??= { ratios: new Float64Array(sizes.length), areRound: new Uint8Array(sizes.length).fill(1) };
    const { ratios, areRound } = this.work;
    if (this.fixed.unevenShare !== 0) this.updateKinds(sizes, squares, ratios, areRound, random);
    if (this.fixed.errorShape === undefined) this.updateShape(sizes, squares, areRound, random);
    for (let head = 0; head < sizes.length; head++) {
      if (sizes[head] > 0) this.draw(areRound[head] === 1, sizes[head], squares, head * dimensions, random, spreads);
    }
  }

  private updateKinds(
    sizes: Int32Array,
    squares: Float64Array,
    ratios: Float64Array,
    areRound: Uint8Array,
    random: Random,
  ): void {
    for (let head = 0, at = 0; head < sizes.length; head++, at += this.dimensions) {
      if (sizes[head] === 0) continue;
      const logOdds =
        this.logMarginal(false, sizes[head], squares, at) - this.logMarginal(true, sizes[head], squares, at);
      ratios[head] = anyExp(Math.max(-MOST_LOG_ODDS, Math.min(MOST_LOG_ODDS, logOdds)));
    }
    if (this.fixed.unevenShare === undefined) {
      const logDensity = (share: number): number => {
        if (!(share > 0 && share < 1)) return -Infinity;
        let total = 0;
        for (let head = 0; head < sizes.length; head++) {
          if (sizes[head] > 0) total += fastLog(1 - share + share * ratios[head]);
        }
        return total;
      };
      const propose = (share: number): number => share + drawStep(SHARE_STEP, sizes.length, random);
      this.unevenShare = walk(this.unevenShare, logDensity, propose, STEPS, random);
    }
    const share = this.unevenShare;
    for (let head = 0; head < sizes.length; head++) {
      if (sizes[head] > 0) areRound[head] = +(random.uniform() * (1 - share + share * ratios[head]) < 1 - share);
    }
  }

  private updateShape(sizes: Int32Array, squares: Float64Array, areRound: Uint8Array, random: Random): void {
    const { dimensions } = this;
    const rows = sum(sizes);
    const logDensity = (shape: number): number => {
      let total = logShapePrior(shape);
      if (total === -Infinity) return total;
      this.load(shape);
      for (let head = 0; head < sizes.length; head++) {
        if (sizes[head] > 0) total += this.logMarginal(areRound[head] === 1, sizes[head], squares, head * dimensions);
      }
      return total - ((rows * dimensions) / 2) * Math.log(shape);
    };
    const propose = (shape: number): number => shape * Math.exp(drawStep(SHAPE_PRIOR.logSd, sizes.length, random));
    this.load(walk(this.shape, logDensity, propose, STEPS, random));
  }

  /** The log density of `gaps` offsets with τ integrated out, times (2π a)^(gaps D / 2). */
  private logMarginal(isRound: boolean, gaps: number, squares: Float64Array, at: number): number {
    const { shape, dimensions } = this;
    if (isRound) {
      const logFall = (shape + (gaps * dimensions) / 2) * fastLog(1 + this.totalOf(squares, at) / (2 * shape));
      return this.gammaTerm(gaps * dimensions) - logFall;
    }
    let growth = 1;
    for (let d = at; d < at + dimensions; d++) growth *= 1 + squares[d] / (2 * shape);
    return dimensions * this.gammaTerm(gaps) - (shape + gaps / 2) * fastLog(growth);
  }

  private totalOf(squares: Float64Array, at: number): number {
    let total = 0;
    for (let d = at; d < at + this.dimensions; d++) total += squares[d];
    return total;
  }

  /** log Γ(a + count / 2) - log Γ(a). */
  private gammaTerm(count: number): number {
    const remembered = count < REMEMBERED_TERMS ? this.gammaTerms[count] : Number.NaN;
    if (!Number.isNaN(remembered)) return remembered;
    const term = logGamma(this.shape + count / 2) - logGamma(this.shape);
    if (count < REMEMBERED_TERMS) this.gammaTerms[count] = term;
    return term;
  }
}

/** A step of any size from about the posterior's spread up to the prior's, so that large data soon leave a poor start. */
export function drawStep(priorSd: number, rowCount: number, random: Random): number {
  return priorSd * Math.min(1, 5 / Math.sqrt(rowCount)) ** random.uniform() * random.normal();
}

/** Metropolis steps, by a proposal that is symmetric on the scale of the density. */
export function walk(
  start: number,
  logDensity: (value: number) => number,
  propose: (value: number) => number,
  steps: number,
  random: Random,
): number {
  let [value, logCurrent] = [start, logDensity(start)];
  for (let step = 0; step < steps; step++) {
    const proposed = propose(value);
    const logProposed = logDensity(proposed);
    if (Math.log(random.uniform()) < logProposed - logCurrent) [value, logCurrent] = [proposed, logProposed];
  }
  return value;
}
