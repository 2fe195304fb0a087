/**
 * Redraws, splits, merges, raises and dissolves clusters with their unseen offspring summed out.
 *
 * Where the exposure is low, imputed points far outnumber a cluster's own, and hold it as it is. Here a collapsed move
 * first decides as if the exposure were some c everywhere, picked by a rule that ignores the partition. The clusters that
 * it makes get events from their conjugate posteriors, and weights from Ga(α + n, β + m̂) for an estimate m̂ of the visible
 * mass. A second stage then accepts on the ratio that each cluster's true factor has to the one that was assumed:
 *
 *     ((β + c) / (β + m̂))^(α + n) exp(-w (m - m̂))
 *
 * The exponential is the mean of Π (1 + (m̂ - e(y)) / K) over offspring y of the intensity w K f. The move is exact for
 * the posterior extended by those y (Andrieu and Roberts, 2009), so an old cluster's are drawn from their conditional.
 */
import type { Random } from "../../math/random.ts";
import type { Margins } from "../../parts/exposure/margins.ts";
import { BACKGROUND, NO_POINT } from "../../process/partition.ts";
import type { State } from "../../process/state.ts";
import { RaiseCluster } from "../raise-cluster.ts";
import { SplitMerge } from "../split-merge.ts";
import { drawsFor, NOISE, type Sight } from "./sight.ts";

/** Each c is a rung of a ladder with this ratio, so that the floor need not be refreshed for every anchor. */
const RUNG = Math.log(1.3);
/** The most auxiliary offspring that only lessen the noise, for each of a cluster's points. */
const MOST_DRAWS = 8;

export class Regroup {
  private readonly splitMerge: SplitMerge = new SplitMerge();
  private readonly raiseCluster: RaiseCluster = new RaiseCluster();
  /** The clusters that the move in hand may change, as they were, with their points one after another. */
  private readonly oldSlots: number[] = [];
  private readonly oldSizes: number[] = [];
  private readonly oldPoints: number[] = [];
  /** The clusters that it made, and for each a spare slot with the event that is proposed. */
  private readonly newSlots: number[] = [];
  private readonly spares: number[] = [];

  /** Every occupied slot must have its event, and no imputed point. That stays so. */
  constructor(
    private readonly state: State,
    private readonly sight: Sight,
    private readonly margins: Margins,
  ) {}

  /** Proposes a new event for the anchor's cluster. */
  redraw(anchor: number, random: Random): void {
    this.remember(anchor, anchor);
    if (this.oldSlots.length > 0) this.judge(anchor, anchor, random);
  }

  run(splitMerges: number, raises: number, random: Random): void {
    const { state } = this;
    const { surface, sortOfPoint, level } = this.sight.exposure;
    const shift = random.uniform();
    const rungs = new Map<number, number[]>();
    for (let left = splitMerges + raises; left > 0; left--) {
      const anchor = random.integer(state.model.tree.count);
      const rung = Math.ceil(Math.log(surface.heights[sortOfPoint[anchor]]) / RUNG - shift);
      if (!rungs.get(rung)?.push(anchor)) rungs.set(rung, [anchor]);
    }
    for (const [rung, anchors] of rungs) {
      state.refreshFloor(Math.min(level, Math.exp((rung + shift) * RUNG)));
      for (const anchor of anchors) {
        if (random.uniform() * (splitMerges + raises) < raises) this.raise(anchor, random);
        else this.splitOrMerge(anchor, random);
      }
    }
    state.refreshFloor();
  }

  private raise(anchor: number, random: Random): void {
    this.remember(anchor, anchor);
    if (this.raiseCluster.propose(this.state, anchor, random).moved > 0) this.judge(anchor, anchor, random);
  }

  private splitOrMerge(first: number, random: Random): void {
    const { state, splitMerge } = this;
    if (state.partition.labels[first] < 0) return;
    const second = splitMerge.drawSecond(state, first, random);
    if (state.partition.labels[second] < 0) return;
    this.remember(first, second);
    if (splitMerge.proposePair(state, first, second, random).moved > 0) this.judge(first, second, random);
  }

  private listSlots(first: number, second: number, slots: number[]): void {
    const { labels } = this.state.partition;
    slots.length = 0;
    if (labels[first] >= 0) slots.push(labels[first]);
    if (labels[second] !== labels[first]) slots.push(labels[second]);
  }

  private remember(first: number, second: number): void {
    const { partition } = this.state;
    this.listSlots(first, second, this.oldSlots);
    this.oldSizes.length = this.oldPoints.length = 0;
    for (const slot of this.oldSlots) {
      this.oldSizes.push(partition.sizes[slot]);
      for (let point = partition.first[slot]; point !== NO_POINT; point = partition.next[point]) {
        this.oldPoints.push(point);
      }
    }
  }

  /** The second stage. The old slots still hold their events, even those that the first has emptied. */
  private judge(first: number, second: number, random: Random): void {
    const { state, oldSlots, oldSizes, newSlots, spares } = this;
    const { partition, model } = state;
    this.listSlots(first, second, newSlots);
    const emptied = oldSlots.find((slot) => partition.sizes[slot] === 0);
    if (emptied !== undefined) partition.reclaim(emptied);
    let logRatio = 0;
    for (let i = 0; i < oldSlots.length; i++) logRatio -= this.logExcess(oldSlots[i], oldSizes[i], false, random);
    spares.length = 0;
    for (const slot of newSlots) {
      const spare = partition.open();
      spares.push(spare);
      for (let point = partition.first[slot]; point !== NO_POINT; point = partition.next[point])
        model.add(spare, point);
      state.drawEvent(spare, partition.sizes[slot], random, first);
      logRatio += this.margins.holds(state, spare)
        ? this.logExcess(spare, partition.sizes[slot], true, random)
        : -Infinity;
      model.clear(spare);
    }
    if (Math.log(random.uniform()) < logRatio) {
      for (let i = 0; i < newSlots.length; i++) this.moveAll(newSlots[i], spares[i]);
      if (emptied !== undefined) partition.release(emptied);
      return;
    }
    for (const spare of spares) partition.release(spare);
    if (emptied !== undefined) model.clear(emptied);
    if (oldSlots.length === 0) this.moveAll(newSlots[0], BACKGROUND);
    for (let i = 0, at = 0; i < oldSlots.length; i++) {
      for (const end = at + oldSizes[i]; at < end; at++) partition.move(this.oldPoints[at], oldSlots[i]);
    }
  }

  private moveAll(slot: number, target: number): void {
    const { partition } = this.state;
    while (partition.first[slot] !== NO_POINT) partition.move(partition.first[slot], target);
  }

  /** The logarithm of a cluster's true factor over the one that was assumed. A new one gets its weight here. */
  private logExcess(slot: number, size: number, isNew: boolean, random: Random): number {
    const { state, sight } = this;
    const { level } = sight.exposure;
    const [shape, rate] = [state.prior.shape + size, sight.rateOf(slot)];
    sight.survey(slot, drawsFor(size), random);
    const { mean, variance } = sight;
    if (isNew) sight.setWeight(slot, random.gamma(shape, rate + mean));
    const weight = sight.weightOf(slot);
    const least = Math.max(level - mean, 1e-6 * level);
    const room = Math.max(least, Math.min((2 * weight * variance) / NOISE, (MOST_DRAWS * size) / weight));
    const most = isNew ? room : room + mean;
    let total = shape * Math.log((rate + state.prior.level) / (rate + mean));
    let product = 1;
    for (let left = random.poisson(weight * most); left > 0; left--) {
      const own = room + mean - sight.drawHeight(slot, random);
      if (isNew || random.uniform() * most < own) product *= own / room;
      if (product > 1e-100 && product < 1e100) continue;
      total += Math.log(Math.max(0, product));
      product = 1;
    }
    return total + Math.log(product);
  }
}
