/** The collapsed posterior density, by which the paper compares samplers. */

import { BACKGROUND } from "./partition.ts";
import { pointMask } from "./point-values.ts";
import type { State } from "./state.ts";

/** The log density of the fitted points, their partition and the shared parameters, given the rates. */
export function logPosteriorDensity(state: State): number {
  const { model, partition, background, emission, floor } = state;
  const mask = pointMask(floor.logBackground);
  let total = model.logSharedPrior() - background.mass;
  for (const { prior } of state.strata()) total -= prior.rates.eventRate * prior.exposure;
  total -= emission.mass;
  for (let point = 0; point < model.tree.count; point++) {
    if (partition.labels[point] === BACKGROUND) total += floor.logBackground[point & mask];
  }
  for (let slot = 0; slot < partition.slotCount; slot++) {
    const size = partition.sizes[slot];
    if (size === 0) continue;
    total +=
      state.priorAt(partition.first[slot]).logClusterFactor(size) + (model.marginals?.logMarginal(slot) ?? Number.NaN);
  }
  return total;
}
