/**
 * Draws the labels and the rates given the events, which costs no draw of a cluster's thinned offspring.
 *
 * Besides the clusters, the events are the hidden ones: those that have offspring at the highest exposure, all unseen.
 * They are drawn afresh, and the events with no offspring at all stay summed out. The exposure cancels from a point's
 * draw. A cluster is born where a point chooses a hidden event, and dies where its last point leaves a hidden event behind.
 */
import { sum } from "../../math/arrays.ts";
import { quickLogGamma } from "../../math/fast.ts";
import type { Random } from "../../math/random.ts";
import type { Imputer } from "../../parts/exposure/imputer.ts";
import { type Backend, NEW_CLUSTER } from "../../process/backend.ts";
import { EXCLUDED } from "../../process/partition.ts";
import { drawSize } from "../../process/partition-prior.ts";
import type { State } from "../../process/state.ts";
import { updateRates } from "../rates.ts";
import type { Sight } from "./sight.ts";

export class Relabel {
  private readonly centre: Float64Array;

  constructor(
    private readonly state: State,
    private readonly sight: Sight,
    private readonly imputer: Imputer,
  ) {
    this.centre = new Float64Array(state.parentBoxes.boxes[0].length);
  }

  /** The `seen` slots are the occupied ones. Each must have its event, and no imputed point. That stays so. */
  async run(seen: readonly number[], backend: Backend, random: Random, holdsParameters: boolean): Promise<void> {
    const { state } = this;
    const { partition } = state;
    const hidden = this.imputer.unseen.draw(state, random, (slot, { prior }) => {
      const size = drawSize(prior, random);
      return this.sight.showsAny(slot, size, random) ? 0 : size;
    });
    const slots = [...seen, ...hidden];
    if (!holdsParameters && !this.imputer.outer) this.moveRates(slots, random);
    const weights = slots.map((slot) => state.logWeights[slot]);
    for (let slot = 0; slot < partition.slotCount; slot++) state.setLogWeight(slot, -Infinity);
    for (const [k, slot] of slots.entries()) state.setLogWeight(slot, weights[k]);
    const { parents } = await backend.drawParents(state, random.bits(), false);
    const { labels, sizes } = partition;
    for (let point = 0; point < state.model.tree.count; point++) {
      const label = labels[point];
      if (parents[point] === label || parents[point] === NEW_CLUSTER || label === EXCLUDED) continue;
      const isLast = label >= 0 && sizes[label] === 1;
      if (isLast && !this.drawWhetherHidden(label, random)) continue;
      partition.move(point, parents[point]);
      if (isLast) partition.reclaim(label);
    }
    for (const slot of slots) if (sizes[slot] === 0) partition.release(slot);
  }

  /** Whether an event has an unseen offspring, and lies where hidden events are drawn. */
  private drawWhetherHidden(slot: number, random: Random): boolean {
    const { state, sight, centre } = this;
    const { covers, outer } = this.imputer.margins;
    const home = state.homes[slot];
    state.model.locate(slot, centre);
    if (!state.parentBoxes.boxes[home].every(([low, high], d) => low <= centre[d] && centre[d] <= high)) return false;
    if (!covers[home].contains(centre) || outer?.isNearBox(slot) === false) return false;
    let offspring = random.poisson(Math.exp(state.logWeights[slot]));
    while (offspring > 0 && sight.showsAny(slot, 1, random)) offspring--;
    return offspring > 0;
  }

  /** `updateRates` is told of clusters of one point, and each weight's gamma density takes the place of that size's. */
  private moveRates(slots: readonly number[], random: Random): void {
    const { state } = this;
    const { prior, variation, logWeights, homes } = state;
    const strata = state.strata().map(({ pattern }) => {
      const own = pattern === undefined ? slots : slots.filter((slot) => homes[slot] === pattern);
      return { pattern: pattern ?? 0, count: own.length, total: sum(own.map((slot) => Math.exp(logWeights[slot]))) };
    });
    const logs = sum(slots.map((slot) => logWeights[slot]));
    const logDensities = (): number => {
      let result = prior.shape * logs - slots.length * quickLogGamma(1 + prior.shape);
      for (const { pattern, count, total } of strata) {
        const { shape, rate } = state.priorOf(pattern);
        result += count * shape * Math.log(rate) - rate * total;
      }
      return result;
    };
    const exposure = (): number => variation?.priors.exposure() ?? prior.exposure;
    updateRates(prior, new Map([[1, slots.length]]), random, exposure, logDensities);
    state.refreshFloor();
  }
}
