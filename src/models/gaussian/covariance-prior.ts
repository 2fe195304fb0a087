/**
 * The inverse Wishart prior IW(d, Ψ) of a cluster's covariance in D dimensions, and its own hyperprior.
 *
 * With e = d - D + 1, a learned Ψ is e diag(s²), so s is a typical cluster's standard deviation along each axis and e
 * says how alike the clusters are. The log widths are uniform between their limits and drawn weakly towards each
 * other; log(e - 1) is normal. With a large e the clusters share one shape. In the plane that shape may be tilted: Ψ then
 * has a correlation tanh z. On a diagonal, z is the log ratio of the ellipse's axes, so it has that ratio's prior.
 */
import { withRoom } from "../../math/arrays.ts";
import { fastLog, quickLogGamma } from "../../math/fast.ts";
import { BOLD_SLICES, Walker } from "../../math/metropolis.ts";
import type { Random } from "../../math/random.ts";
import { factorise, logDiagonal, packedIndex, packedLength } from "../../math/triangular.ts";
import type { CovarianceSettings } from "./dataset.ts";
import type { Narrowest, Scatters } from "./families/family.ts";
import type { Space } from "./space.ts";

const LIKENESS = { logMedian: Math.log(10), logSd: 2, logMost: Math.log(1e5) };
/** The greatest |z|. */
const MOST_TILT = 3;
const REMEMBERED_SIZES = 512;
const HALF_LOG_PI = 0.5 * Math.log(Math.PI);
/** Slice steps take three times the evaluations of Metropolis steps. Each width gets one while it costs no more than this. */
const MOST_SLICED_WORK = 3000;
/** With an e below this, a cluster's variance has no mean: clusters come in every width. */
const MANY_SCALES = 2;

/** Whether a prior with these `values` and a learned d has clusters of every width. */
export function hasManyScales(values: Float64Array, dimensions: number): boolean {
  return 1 + Math.exp(values[dimensions]) < MANY_SCALES;
}

/** The `values` of a prior with these widths, whose clusters are about as unlike as they can be. */
export function ofManyScales(widths: Float64Array, { mayTilt }: CovarianceSettings): Float64Array {
  return Float64Array.of(...widths.map(Math.log), Math.log(0.01), ...(mayTilt ? [0] : []));
}

export class CovariancePrior {
  /** d. */
  dof = 0;
  /** Ψ, packed. */
  readonly scale: Float64Array;
  /** The log widths, then log(e - 1), then z if it is learned. */
  readonly values: Float64Array;
  private halfLogDeterminant = 0;
  private readonly dimensions: number;
  /** The axes that share one width: east and north do. */
  private readonly groups: number[][];
  private readonly sizeTerms: Float64Array = new Float64Array(REMEMBERED_SIZES);
  /** Σ log Γ((d - i) / 2) over the axes i. */
  private logGammaOfDof = 0;
  private readonly work: Float64Array;
  /** In `update`, in the plane: the scatters in order of their clusters' sizes, and where those of each size end. */
  private sorted: Float64Array = new Float64Array(0);
  private readonly ends: Int32Array = new Int32Array(REMEMBERED_SIZES);
  private readonly runs: { size: number; end: number }[] = [];

  constructor(
    private readonly settings: CovarianceSettings,
    private readonly space: Space,
    random: Random,
    private readonly narrowest: Narrowest,
  ) {
    const { dimensions } = space;
    this.dimensions = dimensions;
    this.groups = Array.from({ length: dimensions }, (_, d) => [d]);
    if (space.radius > 0) this.groups.splice(0, 2, [0, 1]);
    this.scale = new Float64Array(packedLength(dimensions));
    this.work = new Float64Array(this.scale.length);
    const width = settings.startingWidth * Math.exp(0.2 * random.normal());
    const widths = settings.leastWidths.map((least, d) =>
      Math.min(Math.max(width, 1.01 * least), 0.99 * settings.mostWidths[d]),
    );
    this.values = Float64Array.of(...widths.map(Math.log), LIKENESS.logMedian, ...(settings.mayTilt ? [0] : []));
    this.derive();
  }

  get learnsScale(): boolean {
    return this.settings.scale === undefined;
  }

  get learnsDof(): boolean {
    return this.settings.dof === undefined;
  }

  /** e. */
  get likeness(): number {
    return this.dof - this.dimensions + 1;
  }

  /** tanh z. */
  get correlation(): number {
    return this.settings.mayTilt ? Math.tanh(this.values[this.dimensions + 1]) : 0;
  }

  /** A tilted ellipse is cosh z times as wide along an axis as where that axis crosses it. */
  get logRoom(): number {
    const { values, settings } = this;
    let room = Infinity;
    for (const [d] of this.groups) room = Math.min(room, values[d] - Math.log(settings.leastWidths[d]));
    return settings.mayTilt ? room - Math.log(Math.cosh(values[this.dimensions + 1])) : room;
  }

  get hasManyScales(): boolean {
    return this.likeness < MANY_SCALES;
  }

  /** s along one axis. */
  width(axis: number): number {
    return Math.sqrt(this.scale[packedIndex(axis, axis)] / this.likeness);
  }

  load(values: Float64Array): void {
    this.values.set(values);
    this.derive();
  }

  /** Multiplies the learned widths by e^`shift`. */
  widen(shift: number): void {
    for (let d = 0; d < this.dimensions; d++) this.values[d] += shift;
    this.derive();
  }

  /** The part of the log marginal of `size` points that does not depend on where they lie. */
  logSizeTerm(size: number): number {
    const remembered = size < REMEMBERED_SIZES ? this.sizeTerms[size] : Number.NaN;
    if (!Number.isNaN(remembered)) return remembered;
    const { dimensions, dof } = this;
    let term =
      -0.5 * dimensions * ((size - 1) * Math.log(Math.PI) + Math.log(size)) - (size - 1) * this.space.logUnitVolume;
    term += this.logGammas(dof + size - 1) - this.logGammaOfDof;
    if (size < REMEMBERED_SIZES) this.sizeTerms[size] = term;
    return term;
  }

  /** The log marginal of `size` points with scatter S, from half the log determinant of Ψ + S. */
  logMarginal(size: number, halfLogDeterminant: number): number {
    return this.logSizeTerm(size) + this.dof * this.halfLogDeterminant - (this.dof + size - 1) * halfLogDeterminant;
  }

  logHyperprior(): number {
    const { values, dimensions, groups, settings } = this;
    let total = 0;
    if (this.learnsDof) {
      if (values[dimensions] > LIKENESS.logMost) return -Infinity;
      total -= 0.5 * ((values[dimensions] - LIKENESS.logMedian) / LIKENESS.logSd) ** 2;
    }
    if (!this.learnsScale) return total;
    const tilt = settings.mayTilt ? Math.abs(values[dimensions + 1]) : 0;
    if (tilt > MOST_TILT || this.logRoom + this.narrowest.logLeast < 0) return -Infinity;
    total -= tilt;
    const middle = groups.reduce((sum, [d]) => sum + values[d], 0) / groups.length;
    for (const [d] of groups) {
      if (Math.exp(values[d]) > settings.mostWidths[d]) return -Infinity;
      total -= Math.abs(values[d] - middle);
    }
    return total;
  }

  /**
   * Steps with the covariances integrated out, which mix far better than Gibbs steps given them when the
   * clusters are much alike. `scatters` holds the packed scatter matrices of `count` clusters. `logFactor` is a
   * further term of the log posterior.
   */
  update(sizes: Int32Array, scatters: Float64Array, count: number, random: Random, logFactor?: () => number): void {
    const logDensity = (): number => {
      const logPrior = this.logHyperprior();
      if (logPrior === -Infinity) return logPrior;
      this.derive();
      return logPrior + this.logMarginals(sizes, scatters, count) + (logFactor?.() ?? 0);
    };
    if (this.dimensions === 2) this.sortBySize(sizes, scatters, count);
    const walker = new Walker(this.values, logDensity, random);
    const isSliced = (count * this.dimensions ** 4) / 16 <= MOST_SLICED_WORK;
    if (this.learnsScale) {
      const information = this.informationIn(sizes, count);
      for (const axes of this.groups.length > 1 ? [this.groups.flat(), ...this.groups] : this.groups) {
        const step = 2 / Math.sqrt(information * axes.length);
        if (isSliced) walker.slice(axes, 2 * step);
        else if (axes.length === this.dimensions) walker.slice(axes, BOLD_SLICES.logWidth);
        else walker.step(axes, step);
      }
      if (this.settings.mayTilt) walker.slice([this.dimensions + 1], 4 / Math.sqrt(information));
    }
    const dofWidth = isSliced ? Math.min(4, 16 / Math.sqrt(1 + count)) : BOLD_SLICES.logShape;
    if (this.learnsDof) walker.slice([this.dimensions], dofWidth);
    this.derive();
  }

  /** About the precision that clusters of these sizes give a log width. */
  informationIn(sizes: Int32Array, count: number): number {
    let information = 1;
    for (let k = 0; k < count; k++) information += 2 / (1 / (sizes[k] - 1) + 1 / this.likeness);
    return information;
  }

  logMarginalOf({ sizes, matrices, count }: Scatters): number {
    if (this.dimensions === 2) this.sortBySize(sizes, matrices, count);
    return this.logMarginals(sizes, matrices, count);
  }

  /** Σ log Γ((dof - i) / 2) over the axes i. Legendre's duplication formula takes two axes at a time. */
  private logGammas(dof: number): number {
    const { dimensions } = this;
    let total = dimensions % 2 === 1 ? quickLogGamma((dof - dimensions + 1) / 2) : 0;
    for (let d = 1; d < dimensions; d += 2) total += quickLogGamma(dof - d) + (1 - dof + d) * Math.LN2 + HALF_LOG_PI;
    return total;
  }

  /** A counting sort. Each large cluster is a run by itself, after the others. */
  private sortBySize(sizes: Int32Array, scatters: Float64Array, count: number): void {
    const { ends, runs } = this;
    const sorted = withRoom(this.sorted, 3 * count);
    this.sorted = sorted;
    let [largest, end] = [0, 0];
    for (let k = 0; k < count; k++) {
      if (sizes[k] >= REMEMBERED_SIZES) continue;
      ends[sizes[k]] += 3;
      if (sizes[k] > largest) largest = sizes[k];
    }
    runs.length = 0;
    for (let size = 0; size <= largest; size++) {
      if (ends[size] === 0) continue;
      end += ends[size];
      ends[size] = end;
      runs.push({ size, end });
    }
    for (let k = 0; k < count; k++) {
      const size = sizes[k];
      if (size < REMEMBERED_SIZES) ends[size] -= 3;
      else {
        end += 3;
        runs.push({ size, end });
      }
      const at = size < REMEMBERED_SIZES ? ends[size] : end - 3;
      for (let i = 0; i < 3; i++) sorted[at + i] = scatters[3 * k + i];
    }
    ends.fill(0, 0, largest + 1);
  }

  private logMarginals(sizes: Int32Array, scatters: Float64Array, count: number): number {
    if (this.dimensions === 2) return this.logPlanarMarginals();
    const { scale, work, dimensions } = this;
    let total = 0;
    for (let k = 0; k < count; k++) {
      for (let i = 0; i < work.length; i++) work[i] = scale[i] + scatters[k * work.length + i];
      factorise(work, 0, dimensions);
      total += this.logMarginal(sizes[k], logDiagonal(work, 0, dimensions));
    }
    return total;
  }

  /** Clusters of one size share a logarithm: that of the product of their |Ψ + S| / |Ψ|. */
  private logPlanarMarginals(): number {
    const { sorted, scale, dof, halfLogDeterminant } = this;
    const xx = scale[0];
    const xy = scale[1];
    const yy = scale[2];
    const unit = Math.exp(-2 * halfLogDeterminant);
    let total = 0;
    let at = 0;
    for (const { size, end } of this.runs) {
      total += ((end - at) / 3) * this.logMarginal(size, halfLogDeterminant);
      while (at < end) {
        let product = 1;
        for (; at < end && product < 1e100; at += 3) {
          const cross = xy + sorted[at + 1];
          const diagonal = (xx + sorted[at]) * (yy + sorted[at + 2]);
          product *= unit * Math.max(diagonal - cross * cross, 1e-15 * diagonal);
        }
        total -= 0.5 * (dof + size - 1) * fastLog(product);
      }
    }
    return total;
  }

  private derive(): void {
    const { values, dimensions, settings, scale, work } = this;
    const dof = settings.dof ?? dimensions + Math.exp(values[dimensions]);
    if (dof !== this.dof) {
      this.sizeTerms.fill(Number.NaN);
      this.logGammaOfDof = this.logGammas(dof);
    }
    this.dof = dof;
    if (settings.scale) scale.set(settings.scale);
    else for (let d = 0; d < dimensions; d++) scale[packedIndex(d, d)] = this.likeness * Math.exp(2 * values[d]);
    if (settings.mayTilt) scale[1] = this.correlation * Math.sqrt(scale[0] * scale[2]);
    work.set(scale);
    factorise(work, 0, dimensions);
    this.halfLogDeterminant = logDiagonal(work, 0, dimensions);
  }
}
