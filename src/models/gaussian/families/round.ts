/**
 * Round clusters: Σ = σ² I in the data's units, or in km on the globe.
 *
 * With e = dof - D + 1, the prior σ² ~ InvGamma(e / 2, scale / 2) is the one that IW(dof, scale I) gives each axis.
 */
import { BOLD_SLICES, Walker } from "../../../math/metropolis.ts";
import type { Random } from "../../../math/random.ts";
import { logGamma } from "../../../math/special.ts";
import { packedIndex, packedLength } from "../../../math/triangular.ts";
import type { CentreLaw } from "../centres.ts";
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

/** With more clusters than this, the Metropolis steps are too short to travel far. */
const MANY_CLUSTERS = 1000;
/** The normal prior of log(e - 1), where e is learned. */
const LIKENESS = { logMedian: Math.log(10), logSd: 2, logMost: Math.log(1e5) };
const REMEMBERED_SIZES = 512;

abstract class RoundFamily {
  /** The log width, then log(e - 1). */
  protected readonly values: Float64Array;
  protected readonly dimensions: number;
  /** The user's scale in the data's units. */
  protected readonly givenScale: number | undefined;
  protected readonly givenLikeness: number | undefined;
  private readonly squaredUnits: Float64Array;
  private readonly logLeastWidth: number;
  private readonly logMostWidth: number;

  constructor(
    settings: CovarianceSettings,
    private readonly space: Space,
    random: Random,
    private readonly narrowest: Narrowest,
  ) {
    const { dimensions, units, width, logUnitVolume } = space;
    this.dimensions = dimensions;
    this.squaredUnits = Float64Array.from({ length: width }, (_, d) => units[Math.min(d, dimensions - 1)] ** 2);
    this.givenScale = settings.scale && settings.scale[0] * units[0] ** 2;
    this.givenLikeness = settings.dof && settings.dof - dimensions + 1;
    this.logLeastWidth = Math.log(Math.min(...units.map((unit, d) => unit * settings.leastWidths[d])));
    this.logMostWidth = Math.log(Math.max(...units.map((unit, d) => unit * settings.mostWidths[d])));
    const guess = Math.log(settings.startingWidth) + logUnitVolume / dimensions + 0.2 * random.normal();
    const logWidth = Math.min(Math.max(guess, this.logLeastWidth + 0.01), this.logMostWidth - 0.01);
    this.values = Float64Array.of(logWidth, LIKENESS.logMedian);
  }

  square(offset: Float64Array): number {
    let total = 0;
    for (let d = 0; d < offset.length; d++) total += this.squaredUnits[d] * offset[d] * offset[d];
    return total;
  }

  spread(scatter: Float64Array, start: number): number {
    let total = 0;
    for (let d = 0; d < this.dimensions; d++) total += this.squaredUnits[d] * scatter[start + packedIndex(d, d)];
    return Math.max(0, total);
  }

  save(): Float64Array {
    return this.values.slice();
  }

  widen(shift: number): void {
    this.values[0] += shift;
    this.load(this.values);
  }

  law(): CovarianceLaw {
    const scale = new Float64Array(packedLength(this.dimensions));
    for (let d = 0; d < this.dimensions; d++) scale[packedIndex(d, d)] = this.centreScale(0) / this.squaredUnits[d];
    return { scale, dof: this.centreDof(1), likeness: this.centreDof(1), logRoom: this.values[0] - this.logLeastWidth };
  }

  centreLaw(): CentreLaw {
    return {
      spread: (size, scatter, out) => {
        out[0] = out[2] = this.centreScale(this.spread(scatter, 0)) / this.squaredUnits[0];
        out[1] = 0;
        return this.centreDof(size);
      },
      logDensity: (size, scatter, offset) =>
        this.logMarginal(size + 1, this.spread(scatter, 0) + size * this.square(offset)),
    };
  }

  abstract load(values: Float64Array): void;
  abstract logMarginal(size: number, spread: number): number;

  /** The b and f for which a centre in the plane has density (1 + n |v|² / b)^-(f / 2 + 1). */
  protected abstract centreScale(spread: number): number;
  protected abstract centreDof(size: number): number;

  protected spreadsOf({ count, matrices }: Scatters): Float64Array {
    const spreads = new Float64Array(count);
    for (let k = 0; k < count; k++) spreads[k] = this.spread(matrices, k * packedLength(this.dimensions));
    return spreads;
  }

  /** The log of a learned width is uniform between its limits. */
  protected logWidthPrior(): number {
    const [logWidth] = this.values;
    return logWidth + this.narrowest.logLeast < this.logLeastWidth || logWidth > this.logMostWidth ? -Infinity : 0;
  }

  protected writeWhitening(width: number, out: Float64Array): void {
    out.fill(0);
    for (let d = 0; d < this.dimensions; d++) out[packedIndex(d, d)] = this.space.units[d] / width;
  }
}

/** Each cluster has its own σ. A learned scale is e s², so s is a typical σ and e says how alike the clusters are. */
export class IsotropicFamily extends RoundFamily implements CovarianceFamily {
  private likeness = 0;
  private scale = 0;
  private readonly sizeTerms: Float64Array = new Float64Array(REMEMBERED_SIZES);

  constructor(settings: CovarianceSettings, space: Space, random: Random, narrowest: Narrowest) {
    super(settings, space, random, narrowest);
    this.derive();
  }

  logMarginal(size: number, spread: number): number {
    const logScales = 0.5 * this.likeness * Math.log(this.scale) - this.shape(size) * Math.log(this.scale + spread);
    return this.logSizeTerm(size) + logScales;
  }

  logDecay(size: number, spread: number, added: number): number {
    return this.shape(size) * Math.log(1 + added / (this.scale + spread));
  }

  drawWhitening(size: number, spread: number, random: Random, out: Float64Array): void {
    const variance = (this.scale + spread) / Math.max(1e-30, random.gamma(this.shape(size), 0.5));
    this.writeWhitening(Math.sqrt(variance), out);
  }

  logMarginals(scatters: Scatters): number {
    return this.spreadsOf(scatters).reduce(
      (total, spread, k) => total + this.logMarginal(scatters.sizes[k], spread),
      0,
    );
  }

  /** Metropolis steps with each cluster's σ integrated out. */
  update(scatters: Scatters, random: Random, logFactor?: () => number): void {
    const { count, sizes } = scatters;
    const spreads = this.spreadsOf(scatters);
    const logDensity = (): number => {
      let total = this.logPrior();
      if (total === -Infinity) return total;
      this.derive();
      for (let k = 0; k < count; k++) total += this.logMarginal(sizes[k], spreads[k]);
      return total + (logFactor?.() ?? 0);
    };
    const walker = new Walker(this.values, logDensity, random);
    if (this.givenScale === undefined) {
      let information = 1;
      for (let k = 0; k < count; k++) information += 2 / (1 / (this.dimensions * (sizes[k] - 1)) + 1 / this.likeness);
      for (let round = 0; round < 2; round++) walker.step([0], 2 / Math.sqrt(information));
    }
    if (this.givenLikeness === undefined) walker.step([1], Math.min(2, 4 / Math.sqrt(1 + count)));
    if (count > MANY_CLUSTERS && this.givenScale === undefined) walker.slice([0], BOLD_SLICES.logWidth);
    if (count > MANY_CLUSTERS && this.givenLikeness === undefined) walker.slice([1], BOLD_SLICES.logShape);
    this.derive();
  }

  load(values: Float64Array): void {
    this.values.set(values);
    this.derive();
  }

  logPrior(): number {
    const ofWidth = this.givenScale === undefined ? this.logWidthPrior() : 0;
    if (this.givenLikeness !== undefined) return ofWidth;
    if (this.values[1] > LIKENESS.logMost) return -Infinity;
    return ofWidth - 0.5 * ((this.values[1] - LIKENESS.logMedian) / LIKENESS.logSd) ** 2;
  }

  width(): number {
    return Math.sqrt(this.scale / this.likeness);
  }

  scalars(): Record<string, number> {
    return {
      ...(this.givenScale === undefined ? { width: this.width() } : {}),
      ...(this.givenLikeness === undefined ? { covarianceDof: this.likeness + this.dimensions - 1 } : {}),
    };
  }

  protected centreScale(spread: number): number {
    return this.scale + spread;
  }

  protected centreDof(size: number): number {
    return 2 * this.shape(size);
  }

  /** The shape of the inverse gamma posterior of σ². */
  private shape(size: number): number {
    return 0.5 * (this.likeness + this.dimensions * (size - 1));
  }

  private logSizeTerm(size: number): number {
    if (size < REMEMBERED_SIZES && !Number.isNaN(this.sizeTerms[size])) return this.sizeTerms[size];
    const ofVolume = 0.5 * this.dimensions * ((size - 1) * Math.log(Math.PI) + Math.log(size));
    const term = logGamma(this.shape(size)) - logGamma(this.shape(1)) - ofVolume;
    if (size < REMEMBERED_SIZES) this.sizeTerms[size] = term;
    return term;
  }

  private derive(): void {
    const likeness = this.givenLikeness ?? 1 + Math.exp(this.values[1]);
    if (likeness !== this.likeness) this.sizeTerms.fill(Number.NaN);
    this.likeness = likeness;
    this.scale = this.givenScale ?? likeness * Math.exp(2 * this.values[0]);
  }
}

/** One σ for all clusters, as in the Thomas process. Without a scale, its logarithm is uniform between limits. */
export class SharedIsotropicFamily extends RoundFamily implements CovarianceFamily {
  private halfPrecision = 0;

  constructor(settings: CovarianceSettings, space: Space, random: Random, narrowest: Narrowest) {
    super(settings, space, random, narrowest);
    if (this.givenScale !== undefined) this.drawWidth(0, 0, random);
    this.load(this.values);
  }

  logMarginal(size: number, spread: number): number {
    return logMarginalAtMean(size, this.dimensions, this.dimensions * this.values[0]) - this.halfPrecision * spread;
  }

  logDecay(_size: number, _spread: number, added: number): number {
    return this.halfPrecision * added;
  }

  drawWhitening(_size: number, _spread: number, _random: Random, out: Float64Array): void {
    this.writeWhitening(this.width(), out);
  }

  update(scatters: Scatters, random: Random): void {
    let freedom = 0;
    for (let k = 0; k < scatters.count; k++) freedom += this.dimensions * (scatters.sizes[k] - 1);
    const spread = this.spreadsOf(scatters).reduce((a, b) => a + b, 0);
    if (this.givenScale !== undefined) {
      this.drawWidth(freedom, spread, random);
    } else {
      const logDensity = ([logWidth]: Float64Array): number =>
        this.logWidthPrior() - freedom * logWidth - 0.5 * spread * Math.exp(-2 * logWidth);
      const walker = new Walker(this.values, logDensity, random);
      // A step costs next to nothing, and this many are as good as a Gibbs draw.
      for (let round = 0; round < 12; round++) walker.step([0], 1.5 / Math.sqrt(4 + freedom));
    }
    this.load(this.values);
  }

  load(values: Float64Array): void {
    this.values.set(values);
    this.halfPrecision = 0.5 * Math.exp(-2 * values[0]);
  }

  logPrior(): number {
    if (this.givenScale === undefined) return this.logWidthPrior();
    return -(this.givenLikeness ?? 2) * this.values[0] - this.givenScale * this.halfPrecision;
  }

  width(): number {
    return Math.exp(this.values[0]);
  }

  scalars(): Record<string, number> {
    return { width: this.width() };
  }

  protected centreScale(): number {
    return FIXED_DOF * this.width() ** 2;
  }

  protected centreDof(): number {
    return FIXED_DOF;
  }

  private drawWidth(freedom: number, spread: number, random: Random): void {
    const chiSquare = Math.max(1e-30, random.gamma(0.5 * ((this.givenLikeness ?? 2) + freedom), 0.5));
    this.values[0] = 0.5 * Math.log(((this.givenScale ?? 0) + spread) / chiSquare);
  }
}
