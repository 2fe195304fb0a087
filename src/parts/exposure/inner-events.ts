/**
 * The expected number of inner events, those with a point in their window's box, at unit event rate:
 *
 *     A = ∫ p(θ) [1 - (β / (β + m(θ)))^α] dθ, where m is the share of an event's density that falls in the box.
 *
 * Summing the outer events out of the posterior leaves the factor exp(-ν A). The distribution of m is computed at the
 * nodes of a lattice in 1 / e, the log widths and the thinness 1 - √(1 - ρ²) that a correlation ρ brings, when first needed,
 * and is interpolated by parabolas between them.
 */
import type { WidthLaw } from "../../process/cluster-model.ts";
import type { PartitionPrior } from "../../process/partition-prior.ts";
import { addVisibleShares, type Boxes, type Sampled, SHARES, sampleCovariances, tilted } from "./visible-shares.ts";

const SPACING = { logWidth: 0.4, inverseLikeness: 0.1, thinness: 0.25 };
/** A node's key has a digit to this base for each index. */
const BASE = 4096;

export class InnerEvents {
  private readonly nodes: Map<number, Float64Array> = new Map();
  private readonly samples: Sampled[][] = [];
  /** A place in the lattice and a node near it: 1 / e first, then the log widths, then the thinness. */
  private readonly place: Float64Array;
  private readonly node: Int32Array;
  /** For each of the `SHARES`: the volume of such events, and the chance that one is inner. */
  private readonly volumes: Float64Array = new Float64Array(SHARES.length);
  private readonly chances: Float64Array = new Float64Array(SHARES.length);
  private readonly rates: Float64Array = new Float64Array(2);

  constructor(
    private readonly law: WidthLaw,
    private readonly boxes: readonly Boxes[],
    private readonly margins: readonly number[],
  ) {
    this.place = new Float64Array(2 + margins.length).fill(Number.NaN);
    this.node = new Int32Array(this.place.length);
  }

  /** A, for the model's present widths and the prior's present weights. For the Dirichlet process it is A / α. */
  expectedCount({ shape, rate }: Pick<PartitionPrior, "shape" | "rate">): number {
    const { place, volumes, chances, rates } = this;
    let hasMoved = false;
    for (let d = 0; d < place.length; d++) {
      const value = this.placeAlong(d);
      hasMoved ||= value !== place[d];
      place[d] = value;
    }
    if (hasMoved) {
      volumes.fill(0);
      this.interpolate(0, this.law.isRound ? 1 : 0, 1);
    }
    if (rates[0] !== shape || rates[1] !== rate) {
      rates.set([shape, rate]);
      for (let i = 0; i < SHARES.length; i++) {
        const logGrowth = Math.log1p(SHARES[i] / rate);
        chances[i] = shape === 0 ? logGrowth : -Math.expm1(-shape * logGrowth);
      }
    }
    let total = 0;
    for (let i = 0; i < SHARES.length; i++) total += volumes[i] * chances[i];
    return total;
  }

  private placeAlong(d: number): number {
    const { law } = this;
    if (d === 0) return 1 / (SPACING.inverseLikeness * law.likeness());
    if (d <= this.margins.length) return Math.log(law.width(d - 1)) / SPACING.logWidth;
    return (1 - Math.sqrt(1 - law.correlation() ** 2)) / SPACING.thinness;
  }

  private interpolate(d: number, key: number, weight: number): void {
    const { place, node, volumes } = this;
    if (d === place.length) {
      const own = this.nodes.get(key) ?? this.compute(key);
      for (let i = 0; i < own.length; i++) volumes[i] += weight * own[i];
      return;
    }
    const isThinness = d === place.length - 1;
    const nearest = Math.max(d === 0 || isThinness ? 1 : -Infinity, Math.round(place[d]));
    const middle = isThinness ? Math.min(nearest, 1 / SPACING.thinness - 1) : nearest;
    const offset = place[d] - middle;
    for (let side = -1; side <= 1; side++) {
      node[d] = middle + side;
      const part = side === 0 ? 1 - offset * offset : 0.5 * offset * (offset + side);
      if (part !== 0) this.interpolate(d + 1, key * BASE + node[d], weight * part);
    }
  }

  private compute(key: number): Float64Array {
    const [first, ...others] = this.node;
    const correlation = Math.sqrt(1 - (1 - (others.pop() ?? 0) * SPACING.thinness) ** 2);
    const widths = others.map((index) => Math.exp(index * SPACING.logWidth));
    const { isRound } = this.law;
    const own = 2 * first + (isRound ? 1 : 0);
    this.samples[own] ??= sampleCovariances(widths.length, 1 / (SPACING.inverseLikeness * first), isRound);
    const sample = correlation > 0 ? tilted(this.samples[own], correlation) : this.samples[own];
    const volumes = new Float64Array(SHARES.length);
    for (const boxes of this.boxes) addVisibleShares(volumes, boxes, this.margins, widths, sample);
    this.nodes.set(key, volumes);
    return volumes;
  }
}
