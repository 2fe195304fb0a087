/**
 * Passes the lead of each cluster to an earlier point of the background, or back to its second point. A sweep seldom does,
 * since an onset lies close before its head, and a parallel sweep never.
 *
 * A coin takes the cluster's core to be all of it, or all but its head. Given the core, the head is drawn among none and
 * the background's points that come just before it and near it, by the guides. The true marginals then correct that draw.
 * How near is drawn without regard to the labels.
 */
import { indices } from "../math/arrays.ts";
import { fastLog } from "../math/fast.ts";
import type { Random } from "../math/random.ts";
import type { ClusterModel } from "../process/cluster-model.ts";
import type { Heads } from "../process/heads.ts";
import { BACKGROUND, NO_POINT } from "../process/partition.ts";
import type { State } from "../process/state.ts";
import { logPredictiveError, marginalsOf, passesCorrection } from "./marginals.ts";

/** How many points before the core are looked at. */
const REACH = 16;
/** They are scored if they lie within this many of the model's radii, divided by a uniform draw. */
const LEAST_RADII = 4;

function isWithin(
  { tree: { positions, dimensions }, radii }: ClusterModel,
  one: number,
  other: number,
  scale: number,
): boolean {
  for (let d = 0; d < dimensions; d++) {
    if (Math.abs(positions[one * dimensions + d] - positions[other * dimensions + d]) > scale * radii[d]) return false;
  }
  return true;
}

export function shiftHeads(state: State, heads: Heads, random: Random): void {
  const { model, partition, floor, prior } = state;
  const { ranks, order } = heads;
  const [options, logTerms] = [new Int32Array(REACH + 1).fill(NO_POINT), new Float64Array(REACH + 1)];
  const errorOf = (slot: number, point: number): number =>
    point === NO_POINT ? 0 : logPredictiveError(state, slot, point);
  const seconds = new Int32Array(partition.slotCount);
  const firsts = heads.ofSlots(partition, seconds);
  // Clusters vie for the same points, and their numbers can depend on their heads.
  const slots = indices(firsts.length);
  random.shuffle(slots);
  for (const slot of slots) {
    const head = firsts[slot];
    if (head === NO_POINT || heads.isPinned(head)) continue;
    const before = random.uniform() < 0.5 ? head : NO_POINT;
    const core = before === NO_POINT ? head : seconds[slot];
    if (core === NO_POINT || heads.isPinned(core) || ranks[core] - ranks[head] > REACH) continue;
    const scale = LEAST_RADII / random.uniform();
    if (before !== NO_POINT) {
      if (!isWithin(model, before, core, scale)) continue;
      partition.move(before, BACKGROUND);
    }
    const logJoin = fastLog(prior.joinWeight(partition.sizes[slot]));
    let count = 1;
    for (let rank = Math.max(0, ranks[core] - REACH); rank < ranks[core]; rank++) {
      const point = order[rank];
      if (partition.labels[point] !== BACKGROUND || !isWithin(model, point, core, scale)) continue;
      const logGuide = logJoin + marginalsOf(state).logPredictive(slot, point) + heads.logGain(point, core);
      options[count] = point;
      logTerms[count++] = logGuide - floor.logBackground[point];
    }
    if (count === 1) continue;
    logTerms[0] = 0;
    let drawn = options[random.categoricalFromLogs(logTerms, count)];
    if (drawn !== before && !passesCorrection(errorOf(slot, drawn) - errorOf(slot, before), random)) drawn = before;
    if (drawn !== NO_POINT) partition.move(drawn, slot);
  }
}
