/**
 * The paper's baseline: one event in each period, whatever the data. The model must confine an event to its period.
 *
 * Each point in turn is drawn from its full conditional, with weights and parameters integrated out: the background,
 * or its period's event with weight (n + α) / (1 + β) times the predictive density. With hold-out there is one
 * departure from the posterior: while an event has no fitted point at all, no unobserved ones are imputed for it.
 */
import type { Random } from "../math/random.ts";
import type { Periods } from "../process/dataset.ts";
import { BACKGROUND, EXCLUDED } from "../process/partition.ts";
import { pointMask } from "../process/point-values.ts";
import type { State } from "../process/state.ts";
import { marginalsOf } from "./marginals.ts";
import type { Sampler } from "./sampler.ts";

const NO_SLOT = -1;

export class FixedEventsSampler implements Sampler {
  readonly usesEvents = false;
  readonly usesParents = false;
  readonly usesClusterMoves = false;

  constructor(private readonly periods: Periods) {}

  assign(state: State, random: Random): void {
    const { partition, model, floor } = state;
    const { edges, ofPoint } = this.periods;
    const marginals = marginalsOf(state);
    const slots = new Int32Array(edges.length - 1).fill(NO_SLOT);
    for (let point = 0; point < model.tree.count; point++) {
      if (partition.labels[point] >= 0) slots[ofPoint[point]] = partition.labels[point];
    }
    for (let point = 0; point < model.tree.count; point++) {
      if (partition.labels[point] === EXCLUDED) continue;
      const period = ofPoint[point];
      partition.move(point, BACKGROUND);
      if (slots[period] !== NO_SLOT && partition.sizes[slots[period]] === 0) slots[period] = NO_SLOT;
      const slot = slots[period];
      if (slot !== NO_SLOT && partition.patternOf(partition.first[slot]) !== partition.patternOf(point)) continue;
      const prior = state.priorAt(point);
      const logEvent =
        slot === NO_SLOT
          ? Math.log(prior.joinWeight(0) / (edges[period + 1] - edges[period])) +
            model.logSingle[point & pointMask(model.logSingle)]
          : Math.log(prior.joinWeight(partition.sizes[slot])) + marginals.logPredictive(slot, point);
      const odds = Math.exp(logEvent - floor.logBackground[point & pointMask(floor.logBackground)]);
      if (random.uniform() * (1 + odds) <= 1) continue;
      if (slot === NO_SLOT) slots[period] = partition.open();
      partition.move(point, slots[period]);
    }
  }
}
