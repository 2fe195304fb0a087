/**
 * Sums out the outer events, those with no point in their window's box.
 *
 * Where some clusters are very wide, so are the margins, and most events are outer ones. Imputed, they tie the rates and
 * the widths to their last values. So they are dropped before those are drawn, and the factor exp(-ν A) of
 * `InnerEvents` stands for them. Those near the box are then drawn afresh, since a point may join one.
 */
import { sum } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import { normalQuantile } from "../../math/special.ts";
import { type Box, volumeOf } from "../../process/axes.ts";
import type { WidthLaw } from "../../process/cluster-model.ts";
import { type Domain, patternsOf } from "../../process/dataset.ts";
import { EXCLUDED } from "../../process/partition.ts";
import type { PartitionPrior } from "../../process/partition-prior.ts";
import { widen } from "../../process/regions/margin.ts";
import type { State } from "../../process/state.ts";
import type { ImputedPoints } from "./imputed-points.ts";
import { InnerEvents } from "./inner-events.ts";
import { type Boxes, LIMITS } from "./visible-shares.ts";

/** An outer event is not drawn if the box would get under `points` from one of the usual weight, or of `leastWeight`. */
const NEGLIGIBLE = { points: 0.005, leastWeight: 20 };

/**
 * Summing out pays if most events are too far for a cluster of typical width to reach the box, if those have this many
 * points, and if imputing them would cost more than the lattice does for each size of box: about as much as
 * `latticePoints` times `perAxis` for each axis.
 */
const WORTH = { leastPoints: 2000, latticePoints: 150, perAxis: 60 };

/** Each size of box once, with the number of patterns that have it. */
function sizesOf(domain: Domain): Boxes[] {
  const sizes = new Map<string, Boxes>();
  for (const { box } of patternsOf(domain)) {
    const sides = box.map(([low, high]) => high - low);
    const key = sides.map((side) => side.toPrecision(9)).join();
    sizes.set(key, { sides, count: 1 + (sizes.get(key)?.count ?? 0) });
  }
  return [...sizes.values()];
}

function volumeOfBoxes(domain: Domain, margins: readonly number[] = domain.axes.map(() => 0)): number {
  return sum(patternsOf(domain).map(({ box, axes }) => volumeOf(widen(box, axes, margins), axes)));
}

/** How far from the box outer events are drawn, in their own standard deviations. */
function reachOf({ shape, rate }: PartitionPrior): number {
  return -normalQuantile(NEGLIGIBLE.points / Math.max(NEGLIGIBLE.leastWeight, (shape + 1) / rate));
}

/** Whether the outer events can be summed out, and should be for margins that will stay for so many sweeps. */
export function isWorthSumming(
  { model, prior, parentBoxes, sources, variation }: State,
  domain: Domain,
  sweeps: number,
): boolean {
  const { axes } = domain;
  const fillsBoxes = prior.volume > (1 - 1e-9) * parentBoxes.volume;
  const law = model.gaussianForm?.widthLaw;
  if (!law || law.likeness() < LIMITS.leastLikeness || axes.length > LIMITS.mostAxes) return false;
  if (sources || variation || !fillsBoxes) return false;
  const near = volumeOfBoxes(
    domain,
    axes.map((_, d) => reachOf(prior) * law.width(d)),
  );
  const points = (prior.rates.eventRate * (prior.volume - near) * (prior.shape || 1)) / prior.rate;
  const cost = sizesOf(domain).length * WORTH.latticePoints * WORTH.perAxis ** axes.length;
  return prior.volume > 2 * near && points > WORTH.leastPoints && points * sweeps > cost;
}

/**
 * What is left of imputing still costs more than the split-merge moves, which are what the chain then waits for. So part
 * of the saving goes on further ones: `perVolume` times their usual number for each window's volume in the
 * margins beyond the first.
 */
const FURTHER_MOVES = { perVolume: 0.6, most: 4 };

export class OuterEvents {
  /** As a multiple of the usual number. */
  readonly furtherMoves: number;
  private readonly law: WidthLaw;
  private readonly inner: InnerEvents;
  private readonly boxes: readonly Box[];
  private readonly centre: Float64Array;
  /** The reach, and the weights' prior for which it holds. */
  private near = { shape: Number.NaN, rate: Number.NaN, reach: 0 };

  constructor(
    private readonly state: State,
    domain: Domain,
    margins: readonly number[],
  ) {
    const widthLaw = state.model.gaussianForm?.widthLaw;
    if (!widthLaw) throw new Error("The outer events of this model cannot be summed out.");
    this.law = widthLaw;
    this.furtherMoves = Math.min(
      FURTHER_MOVES.most,
      FURTHER_MOVES.perVolume * Math.max(0, state.prior.volume / volumeOfBoxes(domain) - 2),
    );
    this.inner = new InnerEvents(widthLaw, sizesOf(domain), margins);
    this.boxes = patternsOf(domain).map(({ box }) => box);
    this.centre = new Float64Array(margins.length);
  }

  /** What stands for the prior's own `exposure`. */
  readonly exposure = (): number => this.inner.expectedCount(this.state.prior);

  updateShared(random: Random): void {
    const { partition, prior } = this.state;
    this.law.update(partition, random, () => -prior.rates.eventRate * this.exposure());
  }

  /** Takes their points out of the partition. The partition may be an outline. */
  drop({ count, positions, patterns }: ImputedPoints): void {
    const { partition } = this.state;
    const { labels, firstImputed } = partition;
    const inside = partition.sizes.slice(0, partition.slotCount);
    const { length } = this.centre;
    for (let i = 0; i < count; i++) {
      const slot = labels[firstImputed + i];
      if (slot >= 0 && !this.holds(patterns[i], positions, i * length)) inside[slot]--;
    }
    for (let point = firstImputed; point < firstImputed + count; point++) {
      if (labels[point] >= 0 && inside[labels[point]] === 0) partition.move(point, EXCLUDED);
    }
  }

  isNearBox(slot: number): boolean {
    const { model, homes, prior } = this.state;
    const { centre } = this;
    const { shape, rate } = prior;
    if (this.near.shape !== shape || this.near.rate !== rate) this.near = { shape, rate, reach: reachOf(prior) };
    model.locate(slot, centre);
    for (let d = 0; d < centre.length; d++) {
      const length = this.near.reach * Math.sqrt(this.law.covarianceOf(slot, d, d));
      const range = this.boxes[homes[slot]][d];
      if (centre[d] + length < range[0] || centre[d] - length > range[1]) return false;
    }
    return true;
  }

  private holds(pattern: number, positions: Float64Array, start: number): boolean {
    const box = this.boxes[pattern];
    for (let d = 0; d < box.length; d++) {
      if (positions[start + d] < box[d][0] || positions[start + d] > box[d][1]) return false;
    }
    return true;
  }
}
