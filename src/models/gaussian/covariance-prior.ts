/**
 * The inverse Wishart prior IW(d, Ψ) of a cluster's covariance in D dimensions, and its own hyperprior.
 *
 * With e = d - D + 1, a learned Ψ is e diag(s²), so s is a typical cluster's standard deviation along each axis and e
 * says how alike the clusters are. The log widths are uniform between their limits and drawn weakly towards each
 * other; log(e - 1) is normal.
 */
import { fastLog } from "../../math/fast.ts";
import { Walker } from "../../math/metropolis.ts";
import type { Random } from "../../math/random.ts";
import { logGamma } from "../../math/special.ts";
import { factorise, logDiagonal, packedIndex, packedLength } from "../../math/triangular.ts";
import type { CovarianceSettings } from "./dataset.ts";
import type { Space } from "./space.ts";

const LIKENESS = { logMedian: Math.log(10), logSd: 2, logMost: Math.log(1e5) };
const REMEMBERED_SIZES = 512;
/** With one step a sweep, d is the slowest scalar of the chain. */
const DOF_STEPS = 3;

export class CovariancePrior {
  /** d. */
  dof = 0;
  /** Ψ, packed. */
  readonly scale: Float64Array;
  /** The log widths, then log(e - 1). */
  readonly values: Float64Array;
  private halfLogDeterminant = 0;
  private readonly dimensions: number;
  /** The axes that share one width: east and north do. */
  private readonly groups: number[][];
  private readonly sizeTerms: Float64Array = new Float64Array(REMEMBERED_SIZES);
  private readonly work: Float64Array;

  constructor(
    private readonly settings: CovarianceSettings,
    private readonly space: Space,
    random: Random,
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
    this.values = Float64Array.of(...widths.map(Math.log), LIKENESS.logMedian);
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

  /** s along one axis. */
  width(axis: number): number {
    return Math.sqrt(this.scale[packedIndex(axis, axis)] / this.likeness);
  }

  load(values: Float64Array): void {
    this.values.set(values);
    this.derive();
  }

  /** The part of the log marginal of `size` points that does not depend on where they lie. */
  logSizeTerm(size: number): number {
    const remembered = size < REMEMBERED_SIZES ? this.sizeTerms[size] : Number.NaN;
    if (!Number.isNaN(remembered)) return remembered;
    const { dimensions, dof } = this;
    let term =
      -0.5 * dimensions * ((size - 1) * Math.log(Math.PI) + Math.log(size)) - (size - 1) * this.space.logUnitVolume;
    for (let d = 0; d < dimensions; d++) term += logGamma((dof + size - 1 - d) / 2) - logGamma((dof - d) / 2);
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
    const middle = groups.reduce((sum, [d]) => sum + values[d], 0) / groups.length;
    for (const [d] of groups) {
      const width = Math.exp(values[d]);
      if (width < settings.leastWidths[d] || width > settings.mostWidths[d]) return -Infinity;
      total -= Math.abs(values[d] - middle);
    }
    return total;
  }

  /**
   * Metropolis steps with the covariances integrated out, which mix far better than Gibbs steps given them when the
   * clusters are much alike. `scatters` holds the packed scatter matrices of `count` clusters.
   */
  update(sizes: Int32Array, scatters: Float64Array, count: number, random: Random): void {
    const logDensity = (): number => {
      const logPrior = this.logHyperprior();
      if (logPrior === -Infinity) return logPrior;
      this.derive();
      return logPrior + this.logMarginals(sizes, scatters, count);
    };
    const walker = new Walker(this.values, logDensity, random);
    if (this.learnsScale) {
      let information = 1;
      for (let k = 0; k < count; k++) information += 2 / (1 / (sizes[k] - 1) + 1 / this.likeness);
      const step = 2 / Math.sqrt(information);
      if (this.groups.length > 1) walker.step(this.groups.flat(), step / Math.sqrt(this.dimensions));
      for (const group of this.groups) walker.step(group, step);
    }
    for (let round = 0; this.learnsDof && round < DOF_STEPS; round++) {
      walker.step([this.dimensions], Math.min(2, 3 / Math.sqrt(1 + count)));
    }
    this.derive();
  }

  private logMarginals(sizes: Int32Array, scatters: Float64Array, count: number): number {
    let total = 0;
    for (let k = 0; k < count; k++) total += this.logMarginal(sizes[k], this.halfLogDeterminantWith(scatters, k));
    return total;
  }

  /** log |Ψ + S| / 2 for one of the packed `scatters`. */
  private halfLogDeterminantWith(scatters: Float64Array, k: number): number {
    const { scale, work, dimensions } = this;
    if (dimensions === 2) {
      const diagonal = (scale[0] + scatters[3 * k]) * (scale[2] + scatters[3 * k + 2]);
      return 0.5 * fastLog(Math.max(diagonal - (scale[1] + scatters[3 * k + 1]) ** 2, 1e-15 * diagonal));
    }
    for (let i = 0; i < work.length; i++) work[i] = scale[i] + scatters[k * work.length + i];
    factorise(work, 0, dimensions);
    return logDiagonal(work, 0, dimensions);
  }

  private derive(): void {
    const { values, dimensions, settings, scale, work } = this;
    const dof = settings.dof ?? dimensions + Math.exp(values[dimensions]);
    if (dof !== this.dof) this.sizeTerms.fill(Number.NaN);
    this.dof = dof;
    if (settings.scale) scale.set(settings.scale);
    else for (let d = 0; d < dimensions; d++) scale[packedIndex(d, d)] = this.likeness * Math.exp(2 * values[d]);
    work.set(scale);
    factorise(work, 0, dimensions);
    this.halfLogDeterminant = logDiagonal(work, 0, dimensions);
  }
}
