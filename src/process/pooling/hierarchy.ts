/**
 * Partial pooling of one quantity. Its logarithm in replicate r of condition c is a(r) ~ N(μ(c), τ²), and the spread τ
 * is half-normal. The mean of the μ is the logarithm of the shared value, with that value's own prior. About their mean
 * the μ are normal, so it makes no difference which condition is the reference.
 */
import { indices, mean } from "../../math/arrays.ts";
import { Walker } from "../../math/metropolis.ts";
import type { Random } from "../../math/random.ts";
import type { Pooling } from "./settings.ts";
import type { Evidence, PatternClusters, Varying } from "./varying.ts";

/** As a share of the prior's scale. */
const STARTING_SPREAD = 0.3;
const FIRST = [0];
/** The slope of the log density below a floor: as good as a wall, but a chain that starts there finds its way up. */
const STEEP = 1e12;

function withFloor(evidence: Evidence, least: number): Evidence {
  return {
    ...evidence,
    logLikelihood: (r, log) => evidence.logLikelihood(r, Math.max(least, log)) + STEEP * Math.min(0, log - least),
  };
}

/** Plain data: what each quantity's `Hierarchy` saved, by its name. Each starts with the patterns' log factors. */
export type SavedVariation = Readonly<Record<string, Float64Array>>;

/** Views of what a `Hierarchy` saves. The first two are measured from the shared value's logarithm. */
export interface Levels {
  readonly logFactors: Float64Array;
  readonly centres: Float64Array;
  readonly logSpread: Float64Array;
  readonly shared: Float64Array;
}

export function levelsOf(values: Float64Array, replicateCount: number): Levels {
  return {
    logFactors: values.subarray(0, replicateCount),
    centres: values.subarray(replicateCount, -2),
    logSpread: values.subarray(-2, -1),
    shared: values.subarray(-1),
  };
}

export function spreadName(quantity: string): string {
  return `${quantity}Spread`;
}

export function ratioName(quantity: string, condition: string): string {
  return `${quantity}Ratio_${condition}`;
}

export class Hierarchy {
  private readonly values: Float64Array;
  private readonly levels: Levels;
  private readonly members: readonly Int32Array[];

  constructor(
    readonly quantity: Varying,
    private readonly pooling: Pooling,
  ) {
    const { conditions, conditionOf } = pooling;
    this.values = new Float64Array(conditionOf.length + conditions.length + 2);
    this.levels = levelsOf(this.values, conditionOf.length);
    this.levels.logSpread[0] = Math.log(STARTING_SPREAD * quantity.latitude.spread);
    this.members = conditions.map((_, c) => indices(conditionOf.length).filter((r) => conditionOf[r] === c));
  }

  /**
   * Slice steps, each on the posterior given the partition. Where the data fix each replicate's value, μ and τ move
   * freely given those values. Where they do not, μ and τ move only if they carry the replicates along, so both are done.
   */
  update(clusters: PatternClusters, random: Random): void {
    const { logFactors, centres } = this.levels;
    const evidence = withFloor(this.quantity.weigh(clusters), this.quantity.leastLog());
    this.moveReplicates(evidence, random);
    this.moveCentres(random);
    this.moveSpread(random);
    this.carryWithSpread(evidence, random);
    for (let c = 0; c < centres.length; c++) this.carryWithCentre(c, evidence, random);
    const shift = mean(centres);
    for (let i = 0; i < logFactors.length + centres.length; i++) this.values[i] -= shift;
    this.quantity.take(logFactors, shift);
  }

  save(): Float64Array {
    this.levels.shared[0] = this.quantity.shared();
    return this.values.slice();
  }

  load(values: Float64Array): void {
    this.values.set(values);
    this.quantity.take(this.levels.logFactors, 0);
  }

  scalars(): Record<string, number> {
    const { centres } = this.levels;
    const { name } = this.quantity;
    const scalars = { [spreadName(name)]: this.spread };
    this.pooling.conditions.forEach((condition, c) => {
      if (c > 0) scalars[ratioName(name, condition)] = Math.exp(centres[c] - centres[0]);
    });
    return scalars;
  }

  private get spread(): number {
    return Math.exp(this.levels.logSpread[0]);
  }

  private logPriorOfCentres(): number {
    const { centres } = this.levels;
    const middle = mean(centres);
    let squares = 0;
    for (const centre of centres) squares += (centre - middle) ** 2;
    return this.quantity.logPrior(middle) - (0.5 * squares) / this.quantity.latitude.conditions ** 2;
  }

  private logPriorOfSpread(): number {
    return this.levels.logSpread[0] - 0.5 * (this.spread / this.quantity.latitude.spread) ** 2;
  }

  private deviations(): Float64Array {
    const { logFactors, centres } = this.levels;
    return logFactors.map((own, r) => own - centres[this.pooling.conditionOf[r]]);
  }

  private moveReplicates(evidence: Evidence, random: Random): void {
    const { logFactors, centres } = this.levels;
    const precision = this.spread ** -2;
    for (let r = 0; r < logFactors.length; r++) {
      const centre = centres[this.pooling.conditionOf[r]];
      const logDensity = (): number =>
        evidence.logLikelihood(r, logFactors[r]) - 0.5 * precision * (logFactors[r] - centre) ** 2;
      new Walker(logFactors, logDensity, random).slice([r], 3 / Math.sqrt(precision + evidence.information(r)));
    }
  }

  private moveCentres(random: Random): void {
    const { logFactors, centres } = this.levels;
    this.members.forEach((own, c) => {
      const average = mean(Float64Array.from(own, (r) => logFactors[r]));
      const error = this.spread / Math.sqrt(own.length);
      const logDensity = (): number => this.logPriorOfCentres() - 0.5 * ((centres[c] - average) / error) ** 2;
      new Walker(centres, logDensity, random).slice([c], 3 * error);
    });
  }

  private moveSpread(random: Random): void {
    const { logSpread, logFactors } = this.levels;
    const squares = this.deviations().reduce((total, deviation) => total + deviation ** 2, 0);
    const logDensity = (): number =>
      this.logPriorOfSpread() - logFactors.length * logSpread[0] - (0.5 * squares) / this.spread ** 2;
    new Walker(logSpread, logDensity, random).slice(FIRST, 3 / Math.sqrt(logFactors.length));
  }

  /** Each replicate stays as many spreads from its centre as it is. */
  private carryWithSpread(evidence: Evidence, random: Random): void {
    const { logFactors, centres, logSpread } = this.levels;
    const scores = this.deviations().map((deviation) => deviation / this.spread);
    const place = (): void => {
      const { spread } = this;
      for (let r = 0; r < scores.length; r++) logFactors[r] = centres[this.pooling.conditionOf[r]] + spread * scores[r];
    };
    const logDensity = (): number => {
      place();
      let total = this.logPriorOfSpread();
      for (let r = 0; r < scores.length; r++) total += evidence.logLikelihood(r, logFactors[r]);
      return total;
    };
    new Walker(logSpread, logDensity, random).slice(FIRST, 1);
    place();
  }

  private carryWithCentre(c: number, evidence: Evidence, random: Random): void {
    const { logFactors, centres } = this.levels;
    const own = this.members[c];
    const deviations = this.deviations();
    const logDensity = (): number =>
      own.reduce((total, r) => total + evidence.logLikelihood(r, centres[c] + deviations[r]), this.logPriorOfCentres());
    const information = own.reduce((total, r) => total + evidence.information(r), 1);
    new Walker(centres, logDensity, random).slice([c], 3 / Math.sqrt(information));
    for (const r of own) logFactors[r] = centres[c] + deviations[r];
  }
}
