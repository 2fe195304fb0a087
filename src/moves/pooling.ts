/** The updates that partial pooling changes or adds. All need the `homes` of the occupied slots. */
import type { Random } from "../math/random.ts";
import { PatternClusters } from "../process/pooling/varying.ts";
import { countSizes } from "../process/size-counts.ts";
import type { State } from "../process/state.ts";
import { logRateTerms, updateRates } from "./rates.ts";

function clustersOf({ partition, homes, parentBoxes }: State): PatternClusters {
  return new PatternClusters(partition, homes, parentBoxes.boxes.length);
}

/** For a whole partition. An outline's come from the device. */
export function findHomes(state: State): void {
  const { partition } = state;
  for (let slot = 0; state.variation && slot < partition.slotCount; slot++) {
    if (partition.sizes[slot] > 0) state.setHome(slot, partition.patternOf(partition.first[slot]));
  }
}

/** `updateRates`, given each pattern's factors if it has any. */
export function updateSharedRates(state: State, random: Random, exposure?: () => number): void {
  const { prior, partition, variation } = state;
  if (!variation) {
    updateRates(prior, countSizes(partition), random, exposure);
    return;
  }
  const { priors } = variation;
  const { slots, points } = clustersOf(state);
  const rateTerms = (): number =>
    slots.reduce((total, own, pattern) => total + logRateTerms(priors.of(pattern), own.length, points[pattern]), 0);
  updateRates(prior, countSizes(partition), random, () => priors.exposure(), rateTerms);
}

/** Comes straight after the background's update, whose counts it uses: a model's own update may change labels. */
export function updateOwnRates(state: State, random: Random): void {
  state.variation?.update(clustersOf(state), random, false);
}

/** Comes after the model's shared parameters are drawn, and needs its statistics to be current. */
export function updateOwnShapes(state: State, random: Random): void {
  state.variation?.update(clustersOf(state), random, true);
}
