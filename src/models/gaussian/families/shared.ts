/**
 * One full covariance Σ ~ IW(d, Ψ) for all clusters, with d = D + 1 unless it is given.
 *
 * With the centres integrated out, the clusters tell as much about Σ as one cluster with their pooled scatter and
 * degrees of freedom would. So Ψ is learned from that one cluster with Σ integrated out, and Σ is then drawn anew.
 */
import type { Random } from "../../../math/random.ts";
import {
  factorise,
  invert,
  logDiagonal,
  packedIndex,
  packedLength,
  productEntry,
  squaredNorm,
} from "../../../math/triangular.ts";
import type { Axis } from "../../../process/axes.ts";
import { CovariancePrior } from "../covariance-prior.ts";
import type { CovarianceSettings } from "../dataset.ts";
import type { Space } from "../space.ts";
import {
  type CovarianceFamily,
  type CovarianceLaw,
  FIXED_DOF,
  logMarginalAtMean,
  type Narrowest,
  type Scatters,
} from "./family.ts";

export class SharedFamily implements CovarianceFamily {
  private readonly prior: CovariancePrior;
  /** W, lower-triangular with Wᵀ W = Σ⁻¹. */
  private readonly whitening: Float64Array;
  /** Σ⁻¹ with its off-diagonal entries doubled: its dot product with a packed matrix is the trace of their product. */
  private readonly metric: Float64Array;
  /** The Cholesky factor of Σ. */
  private readonly factor: Float64Array;
  private halfLogDeterminant = 0;

  constructor(
    settings: CovarianceSettings,
    private readonly space: Space,
    private readonly axes: readonly Axis[],
    random: Random,
    narrowest: Narrowest,
  ) {
    const { dimensions } = space;
    this.prior = new CovariancePrior({ ...settings, dof: settings.dof ?? dimensions + 1 }, space, random, narrowest);
    this.whitening = new Float64Array(packedLength(dimensions));
    this.metric = this.whitening.slice();
    this.factor = this.whitening.slice();
    if (settings.scale) this.drawCovariance(0, this.whitening.slice(), random);
    else for (let d = 0; d < dimensions; d++) this.whitening[packedIndex(d, d)] = 1 / this.prior.width(d);
    this.derive();
  }

  square(offset: Float64Array): number {
    return squaredNorm(this.whitening, 0, offset.length, offset);
  }

  spread(scatter: Float64Array, start: number): number {
    let total = 0;
    for (let i = 0; i < this.metric.length; i++) total += this.metric[i] * scatter[start + i];
    return total;
  }

  logMarginal(size: number, spread: number): number {
    const { dimensions, logUnitVolume } = this.space;
    return logMarginalAtMean(size, dimensions, this.halfLogDeterminant + logUnitVolume) - 0.5 * spread;
  }

  logDecay(_size: number, _spread: number, added: number): number {
    return 0.5 * added;
  }

  drawWhitening(_size: number, _spread: number, _random: Random, out: Float64Array): void {
    out.set(this.whitening);
  }

  update({ count, sizes, matrices }: Scatters, random: Random): void {
    const pooled = new Float64Array(this.whitening.length);
    let freedom = 0;
    for (let k = 0; k < count; k++) {
      freedom += sizes[k] - 1;
      for (let i = 0; i < pooled.length; i++) pooled[i] += matrices[k * pooled.length + i];
    }
    if (this.prior.learnsScale) this.prior.update(Int32Array.of(freedom + 1), pooled, Math.min(1, count), random);
    this.drawCovariance(freedom, pooled, random);
    this.derive();
  }

  law(): CovarianceLaw {
    const scale = new Float64Array(this.factor.length);
    for (let i = 0; i < this.space.dimensions; i++) {
      for (let j = 0; j <= i; j++) scale[packedIndex(i, j)] = FIXED_DOF * productEntry(this.factor, 0, i, j);
    }
    return { scale, dof: FIXED_DOF, likeness: FIXED_DOF, logRoom: this.prior.logRoom };
  }

  widen(shift: number): void {
    this.prior.widen(shift);
    for (let i = 0; i < this.whitening.length; i++) this.whitening[i] *= Math.exp(-shift);
    this.derive();
  }

  save(): Float64Array {
    return Float64Array.of(...this.whitening, ...this.prior.values);
  }

  load(values: Float64Array): void {
    this.whitening.set(values.subarray(0, this.whitening.length));
    this.prior.load(values.subarray(this.whitening.length));
    this.derive();
  }

  logPrior(): number {
    const { prior } = this;
    const { dimensions } = this.space;
    const root = prior.scale.slice();
    factorise(root, 0, dimensions);
    const logRatio = logDiagonal(root, 0, dimensions) - this.halfLogDeterminant;
    return prior.logHyperprior() + prior.dof * logRatio - 0.5 * this.spread(prior.scale, 0);
  }

  width(axis: number): number {
    return Math.sqrt(productEntry(this.factor, 0, axis, axis)) * this.space.units[axis];
  }

  scalars(): Record<string, number> {
    const { axes, factor } = this;
    const scalars = Object.fromEntries(axes.map(({ name }, d) => [`width_${name}`, this.width(d)]));
    for (let i = 1; i < axes.length && axes.length <= 3; i++) {
      for (let j = 0; j < i; j++) {
        const widths = Math.sqrt(productEntry(factor, 0, i, i) * productEntry(factor, 0, j, j));
        scalars[`correlation_${axes[j].name}_${axes[i].name}`] = productEntry(factor, 0, i, j) / widths;
      }
    }
    return scalars;
  }

  /** Draws Σ ~ IW(d + `freedom`, Ψ + `scatter`) by Bartlett's decomposition. */
  private drawCovariance(freedom: number, scatter: Float64Array, random: Random): void {
    const { whitening, prior } = this;
    const { dimensions } = this.space;
    const root = scatter.map((entry, i) => entry + prior.scale[i]);
    factorise(root, 0, dimensions);
    invert(root, 0, dimensions);
    whitening.fill(0);
    for (let i = 0; i < dimensions; i++) {
      for (let k = 0; k <= i; k++) {
        const dof = prior.likeness + freedom + i;
        const entry = k < i ? random.normal() : Math.sqrt(Math.max(1e-30, random.gamma(dof / 2, 0.5)));
        for (let j = 0; j <= k; j++) whitening[packedIndex(i, j)] += entry * root[packedIndex(k, j)];
      }
    }
  }

  private derive(): void {
    const { whitening, metric, factor } = this;
    const { dimensions } = this.space;
    factor.set(whitening);
    invert(factor, 0, dimensions);
    this.halfLogDeterminant = logDiagonal(factor, 0, dimensions);
    for (let i = 0; i < dimensions; i++) {
      for (let j = 0; j <= i; j++) {
        let entry = 0;
        for (let k = i; k < dimensions; k++) entry += whitening[packedIndex(k, i)] * whitening[packedIndex(k, j)];
        metric[packedIndex(i, j)] = i === j ? entry : 2 * entry;
      }
    }
  }
}
