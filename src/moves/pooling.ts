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

/** Comes after the shared parameters are drawn. The model's quantities need its statistics to be current. */
export function updateVariation(state: State, random: Random, withModel: boolean = true): void {
  state.variation?.update(clustersOf(state), random, withModel);
}
