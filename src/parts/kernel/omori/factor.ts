/** One chain's Omori factor: an event's location is its onset, and all events share the decay. */
import { withRoom } from "../../../math/arrays.ts";
import type { Random } from "../../../math/random.ts";
import type { GaussianForm } from "../../../process/cluster-model.ts";
import type { Partition } from "../../../process/partition.ts";
import type { PointTree } from "../../../process/point-tree.ts";
import { AxisFactor } from "../axis-factor.ts";
import type { FactorSpec, KernelDataset } from "../factor.ts";
import { END } from "./decay.ts";
import type { DecayPrior, DecaySettings } from "./decay-prior.ts";
import { type OnsetPosterior, sumOfLogs } from "./onset-posterior.ts";
import { Singles } from "./singles.ts";

export interface OmoriSpec extends FactorSpec, DecaySettings {
  readonly magnitudeColumn: string | undefined;
  /** Where each replicate's window starts, if no onset may be earlier. They all end together. */
  readonly openings?: readonly number[];
}

export class OmoriFactor extends AxisFactor<OnsetPosterior> {
  /** Each pattern's earliest onset. */
  readonly starts: readonly number[] | undefined;
  /** For the points of the patterns that open together. */
  private readonly singles: readonly { points: Int32Array; table: Singles; logs: Float64Array }[];
  private lags: Float64Array = new Float64Array(0);

  constructor(
    readonly prior: DecayPrior,
    spec: OmoriSpec,
    dataset: KernelDataset,
    private readonly points: PointTree,
  ) {
    super(prior.decay, spec, dataset, points, Math.max(1, dataset.rows.length));
    this.starts = spec.openings?.map((opening) => prior.decay.start + opening);
    const groups = new Map<number, number[]>();
    for (let point = 0; point < dataset.rows.length; point++) {
      const opening = spec.openings?.[points.patternOf(point)] ?? 0;
      if (!groups.has(opening)) groups.set(opening, []);
      groups.get(opening)?.push(point);
    }
    this.singles = Array.from(groups, ([opening, own]) => {
      const times = Float64Array.from(own, (point) => this.valueAt(point));
      return { points: Int32Array.from(own), table: new Singles(times, prior.decay, opening), logs: times };
    });
    this.decayChanged();
  }

  override add(slot: number, point: number): void {
    if (this.starts) this.clusters[slot].start = this.starts[this.points.patternOf(point)];
    super.add(slot, point);
  }

  override get form(): Partial<GaussianForm> {
    const { delay, exponent } = this.prior.decay;
    return {
      powerLaw: { onsets: this.locations, logPeaks: this.logPeaks, logUnit: this.logSpan, delay, exponent },
    };
  }

  /** Draws the onsets from their conditional, and then the decay given them. They then serve the sweep's events too. */
  override updateShared(partition: Partition, random: Random): void {
    if (this.prior.isFixed) return;
    for (let slot = 0; slot < partition.slotCount; slot++)
      if (partition.sizes[slot] > 0) this.setLocation(slot, this.clusters[slot].drawAfresh(random));
    this.updateGivenOnsets(partition, () => 0, random);
    this.decayChanged();
    for (let slot = 0; slot < partition.slotCount; slot++)
      if (partition.sizes[slot] > 0) this.clusters[slot].keep(this.locations[slot]);
  }

  /**
   * `logsOf` gives the sum of log(1 + lag / delay) over any members that the slots do not list. What is kept for each point
   * and cluster stays stale until `loadShared`.
   */
  updateGivenOnsets({ sizes, slotCount }: Partition, logsOf: (delay: number) => number, random: Random): void {
    const { prior, clusters, locations } = this;
    if (prior.isFixed) return;
    const [places, weights] = [new Float64Array(slotCount), new Float64Array(slotCount)];
    let [active, lagCount] = [0, 0];
    for (let slot = 0; slot < slotCount; slot++) {
      if (!(sizes[slot] > 0 && prior.decay.isActive(locations[slot]))) continue;
      places[active] = END - locations[slot];
      weights[active++] = sizes[slot];
      const { times, count } = clusters[slot];
      const lags = withRoom(this.lags, lagCount + count);
      for (let i = 0; i < count; i++) lags[lagCount++] = times[i] - locations[slot];
      this.lags = lags;
    }
    const sequences = { places: places.subarray(0, active), weights: weights.subarray(0, active) };
    prior.update(sequences, (delay) => logsOf(delay) + sumOfLogs(this.lags, lagCount, 0, delay), random);
    this.lawChanged();
  }

  override saveShared(): Float64Array {
    return this.prior.logs.slice();
  }

  override loadShared(values: Float64Array): void {
    this.prior.load(values);
    this.decayChanged();
  }

  override logSharedPrior(): number {
    return this.prior.logDensity();
  }

  override scalars(): Record<string, number> {
    const { settings, decay } = this.prior;
    return {
      ...(settings.exponent === undefined && { omoriExponent: decay.exponent }),
      ...(settings.delay === undefined && { omoriDelay: decay.delay * this.span }),
    };
  }

  private decayChanged(): void {
    for (const cluster of this.clusters) cluster.forget();
    for (const { points, table, logs } of this.singles) {
      table.write(logs);
      for (let i = 0; i < points.length; i++) this.logSingle[points[i]] = logs[i];
    }
    this.singlesChanged();
    this.lawChanged();
  }
}
