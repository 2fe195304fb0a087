/** One chain's Omori factor: an event's location is its onset, and all events share the decay. */
import type { Random } from "../../../math/random.ts";
import type { Partition } from "../../../process/partition.ts";
import type { PointTree } from "../../../process/point-tree.ts";
import { AxisFactor } from "../axis-factor.ts";
import type { FactorSpec, KernelDataset } from "../factor.ts";
import type { DecayPrior, DecaySettings } from "./decay-prior.ts";
import type { OnsetPosterior } from "./onset-posterior.ts";
import { Singles } from "./singles.ts";

export interface OmoriSpec extends FactorSpec, DecaySettings {
  readonly magnitudeColumn: string | undefined;
}

export class OmoriFactor extends AxisFactor<OnsetPosterior> {
  private readonly singles: Singles;

  constructor(
    readonly prior: DecayPrior,
    spec: FactorSpec,
    dataset: KernelDataset,
    tree: PointTree,
  ) {
    super(prior.decay, spec, dataset, tree, Math.max(1, dataset.rows.length));
    this.singles = new Singles(
      Float64Array.from(dataset.rows, (_, point) => this.valueAt(point)),
      prior.decay,
    );
    this.decayChanged();
  }

  override updateShared({ sizes, slotCount }: Partition, random: Random): void {
    if (this.prior.isFixed) return;
    const occupied = this.clusters.filter((_, slot) => slot < slotCount && sizes[slot] > 0);
    this.prior.update(occupied, random);
    this.decayChanged();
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
    this.singles.write(this.logSingle);
    this.lawChanged();
  }
}
