/** The two ways to propose a new event. */
import type { Random } from "../../math/random.ts";
import { logAddExp } from "../../math/special.ts";
import type { Domain } from "../../process/dataset.ts";
import type { Jump, JumpScene } from "../../process/jumps.ts";
import { TILE_SIZE } from "../../process/point-tree.ts";
import { isWithin } from "../../process/regions/box.ts";
import type { State } from "../../process/state.ts";

export interface Births {
  readonly needsAffinity: boolean;
  /** Draws an event into an empty slot and places it. False refuses the proposal unscored. */
  propose(scene: JumpScene, slot: number, random: Random): boolean;
  /** The log of the proposal's density at a scored event, over the prior's with locations at unit rate. */
  logProposalOverPrior(state: State, jump: Jump): number;
}

/** Returns a test of whether a slot's event lies in its pattern's parent box. */
export function insideTest({ axes }: Domain): (state: State, slot: number) => boolean {
  const position = new Float64Array(axes.length);
  return ({ model, parentBoxes, homes }, slot) => {
    model.locate(slot, position);
    const box = parentBoxes.boxes[homes[slot]];
    for (let d = 0; d < axes.length; d++) if (!isWithin(position[d], box[d], axes[d])) return false;
    return true;
  };
}

/** The paper's births: location, parameters and weight from the prior. */
export class PriorBirths implements Births {
  readonly needsAffinity = false;

  propose({ state, events }: JumpScene, slot: number, random: Random): boolean {
    state.drawFromPrior(slot, random);
    const { shape, rate } = state.priorOf(state.homes[slot]);
    state.setLogWeight(slot, random.logOfGamma(shape) - Math.log(rate));
    events.place(state, slot);
    return true;
  }

  logProposalOverPrior({ parentBoxes }: State): number {
    return -Math.log(parentBoxes.volume);
  }
}

/**
 * Draws θ from its posterior given one point picked at random, so that its density over the prior's is the mean of
 * p(x | θ) / single(x) over the points. The weight comes half the time from the prior, which suits a whole cluster, and
 * otherwise from its posterior given one point, which suits a small one.
 */
export class DataBirths implements Births {
  readonly needsAffinity = true;

  constructor(private readonly isInside: (state: State, slot: number) => boolean) {}

  propose({ state, events }: JumpScene, slot: number, random: Random): boolean {
    const { model } = state;
    const anchor = random.integer(model.tree.count);
    const prior = state.priorAt(anchor);
    model.add(slot, anchor);
    model.drawParameters(slot, random);
    state.setHome(slot, model.tree.patternOf(anchor));
    if (!this.isInside(state, slot)) return false;
    const seen = random.integer(2);
    state.setLogWeight(slot, random.logOfGamma(prior.shape + seen) - Math.log(prior.rate + seen));
    events.place(state, slot);
    // The affinity is summed over the tiles in reach, so only their points may propose the event.
    return events.tilesOf[slot].includes(Math.floor(anchor / TILE_SIZE));
  }

  logProposalOverPrior(state: State, { slot, logAffinity }: Jump): number {
    const { model, homes, logWeights } = state;
    const prior = state.priorOf(homes[slot]);
    const logWeight = logWeights[slot];
    const logChanceOfOne = Math.log(prior.joinWeight(0)) + prior.logEmptyProbability;
    const weightTerm = logAddExp(0, logWeight - Math.exp(logWeight) - logChanceOfOne) - Math.LN2;
    return logAffinity - Math.log(model.tree.count) + weightTerm;
  }
}
