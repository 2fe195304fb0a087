/**
 * The intensity of molecules near each tile of rows, given the events, and the labels that molecules take from it.
 *
 * A tile sees the background and the events whose bulk reaches its rows. No molecule enters or leaves an event that its
 * tile does not see, and none leaves a cluster empty. Both rules hold for a move and its reverse alike, so leaving out
 * the far events approximates nothing. An event gives nothing to the molecules of another replicate. Intensities are in
 * stored coordinates.
 */
import { withRoom } from "../../../../math/arrays.ts";
import { EXP_RANGE, fastExp } from "../../../../math/fast.ts";
import type { Random } from "../../../../math/random.ts";
import { squaredNorm } from "../../../../math/triangular.ts";
import type { ClusterModel, GaussianForm } from "../../../../process/cluster-model.ts";
import { type Domain, patternsOf } from "../../../../process/dataset.ts";
import { BACKGROUND, EXCLUDED } from "../../../../process/partition.ts";
import type { PointTree } from "../../../../process/point-tree.ts";
import { pointMask } from "../../../../process/point-values.ts";
import { OBSERVED, OUTSIDE, Zones } from "../../../../process/regions/zones.ts";
import type { SourceSetting } from "../../../../process/sources.ts";
import type { Space } from "../../space.ts";

/** An event's bulk ends this far below its peak in log density, which is at 4 standard deviations. */
const BULK_DEPTH = 8;

export class LocalIntensity {
  /** The partition's. Until it is rebuilt, `label` and `unlabel` keep these two alone current. */
  labels: Int32Array = new Int32Array(0);
  private sizes: Int32Array = new Int32Array(0);
  private logWeights: Float64Array = new Float64Array(0);
  private logRates: Float64Array = new Float64Array(1);
  private uniformRate = 0;
  /** Tile t sees the events `slots[starts[t]]` up to `slots[starts[t + 1]]`. */
  private readonly starts: Int32Array;
  private slots: Int32Array = new Int32Array(0);
  private pairs: Int32Array = new Int32Array(0);
  private readonly logUnit: number;
  private homes: Int32Array = new Int32Array(0);
  /** No molecule lies in a mask, or beyond a corrected edge, as those there are imputed. */
  private readonly zones: readonly Zones[] | undefined;
  private readonly located: Float64Array;
  /** A molecule's place, with its head's time if there is any, and that less an event's centre. */
  private readonly place: Float64Array;
  private readonly offset: Float64Array;

  constructor(
    private readonly model: ClusterModel,
    private readonly events: GaussianForm,
    private readonly domain: Domain,
    private readonly space: Space,
    private readonly rowTree: PointTree,
    private readonly dimensions: number,
  ) {
    const isPartial = domain.correction || domain.masks || domain.patches;
    this.zones = isPartial && patternsOf(domain).map((pattern) => new Zones(pattern));
    [this.located, this.place, this.offset] = [0, 0, 0].map(() => new Float64Array(space.width));
    this.starts = new Int32Array(rowTree.tileCount + 2);
    this.logUnit = space.logUnitVolume;
  }

  /** Takes the chain's labels, weights and background. That is enough for `logTerm`. */
  attach({ partition, background, logWeights, homes }: SourceSetting): void {
    this.labels = partition.labels;
    this.sizes = partition.sizes;
    this.logWeights = logWeights;
    this.homes = homes;
    this.logRates = background.logRates;
    this.uniformRate = Math.exp(this.logRates[0] + this.logUnit);
  }

  /** Lists the events that each tile sees. `margins` says how far a molecule may well lie from its rows. */
  survey(slotCount: number, margins: Float64Array): void {
    const { model, rowTree, starts } = this;
    const { values, stride } = this.events;
    const { query } = rowTree;
    starts.fill(0);
    let length = 0;
    for (let slot = 0; slot < slotCount; slot++) {
      if (this.sizes[slot] === 0 || !model.reach(slot, values[slot * stride] - BULK_DEPTH, query)) continue;
      for (let d = 0; d < margins.length; d++) {
        query[2 * d] -= margins[d];
        query[2 * d + 1] += margins[d];
      }
      const count = rowTree.findTiles(this.homes[slot]);
      if (length + 2 * count > this.pairs.length) this.pairs = withRoom(this.pairs, length + 2 * count);
      for (let i = 0; i < count; i++) {
        starts[rowTree.found[i] + 2]++;
        this.pairs[length++] = rowTree.found[i];
        this.pairs[length++] = slot;
      }
    }
    for (let tile = 2; tile < starts.length; tile++) starts[tile] += starts[tile - 1];
    this.slots = withRoom(this.slots, length / 2);
    for (let i = 0; i < length; i += 2) this.slots[starts[this.pairs[i] + 1]++] = this.pairs[i + 1];
  }

  /** Whether a tile's moves may end a molecule of this label, and with it `others` more of the same. */
  mayRemove(tile: number, label: number, others: number): boolean {
    if (label < 0) return label === BACKGROUND;
    if (this.sizes[label] <= 1 + others) return false;
    for (let at = this.starts[tile]; at < this.starts[tile + 1]; at++) if (this.slots[at] === label) return true;
    return false;
  }

  /** The log intensity of one label at the position that begins at `start`. The background's is that at the head's row. */
  logTerm(label: number, head: number, position: Float64Array, start: number): number {
    this.take(head, position, start);
    if (this.isUnobserved(head)) return -Infinity;
    if (label < 0) return this.logRates[head & pointMask(this.logRates)] + this.logUnit;
    return this.logEventTerm(label);
  }

  /** The intensity of all labels that a tile sees. */
  total(tile: number, head: number, position: Float64Array, start: number): number {
    this.take(head, position, start);
    if (this.isUnobserved(head)) return 0;
    let total = this.backgroundRate(head);
    for (let at = this.starts[tile], end = this.starts[tile + 1]; at < end; at++) {
      total += this.eventTerm(this.slots[at], head);
    }
    return total;
  }

  /** Gives a new molecule a label, in proportion to its part of `total`. */
  label(tile: number, head: number, position: Float64Array, total: number, random: Random): void {
    this.take(head, position, 0);
    let remaining = total * random.uniform() - this.backgroundRate(head);
    let label = BACKGROUND;
    for (let at = this.starts[tile]; remaining >= 0 && at < this.starts[tile + 1]; at++) {
      label = this.slots[at];
      remaining -= this.eventTerm(label, head);
    }
    this.labels[head] = label;
    if (label >= 0) this.sizes[label]++;
  }

  unlabel(head: number): void {
    if (this.labels[head] >= 0) this.sizes[this.labels[head]]--;
    this.labels[head] = EXCLUDED;
  }

  private backgroundRate(head: number): number {
    return this.logRates.length === 1 ? this.uniformRate : Math.exp(this.logRates[head] + this.logUnit);
  }

  private take(head: number, position: Float64Array, start: number): void {
    const { place, dimensions } = this;
    for (let d = 0; d < dimensions; d++) place[d] = position[start + d];
    if (place.length > dimensions) place[dimensions] = this.rowTree.positions[head * place.length + dimensions];
  }

  private logEventTerm(slot: number): number {
    const { place, offset } = this;
    const { values, stride } = this.events;
    const at = slot * stride;
    const logPeak = this.logWeights[slot] + this.logUnit + values[at];
    if (place.length === 2) {
      const x = place[0] - values[at + 1];
      const u = values[at + 3] * x;
      const v = values[at + 4] * x + values[at + 5] * (place[1] - values[at + 2]);
      return logPeak - 0.5 * (u * u + v * v);
    }
    for (let d = 0; d < place.length; d++) offset[d] = place[d] - values[at + 1 + d];
    return logPeak - 0.5 * squaredNorm(values, at + 1 + place.length, place.length, offset);
  }

  private eventTerm(slot: number, head: number): number {
    if (this.homes[slot] !== this.rowTree.patternOf(head)) return 0;
    const logTerm = this.logEventTerm(slot);
    if (logTerm < -EXP_RANGE) return 0;
    return logTerm < EXP_RANGE ? fastExp(logTerm) : Math.exp(logTerm);
  }

  private isUnobserved(head: number): boolean {
    if (!this.zones) return false;
    this.space.locate(this.place, 0, this.located);
    const zone = this.zones[this.rowTree.patternOf(head)].of(this.located, 0);
    return zone === OUTSIDE ? this.domain.correction !== undefined : zone !== OBSERVED;
  }
}
