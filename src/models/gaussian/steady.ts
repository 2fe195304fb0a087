/** Gaussian steady sources, each with a shape of its own. */

import type { Random } from "../../math/random.ts";
import type { SteadyKernel } from "../../parts/steady/plan.ts";
import type { Dataset, Observation, Selection } from "../../process/dataset.ts";
import { Bands } from "../../process/regions/bands.ts";
import { createModel } from "./create.ts";
import { type GaussianDataset, prepareDataset } from "./dataset.ts";
import { Space } from "./space.ts";
import { TailedModel } from "./tails/model.ts";

/** `selection` and `observation` are on the uneven axes. A typical source is at least `leastWidth` wide. */
export function prepareSteady(selection: Selection, observation: Observation, leastWidth: number = 0): GaussianDataset {
  const dataset = prepareDataset(selection, observation, { filledShare: 1 });
  const { covariance } = dataset;
  const leastWidths = new Space(dataset.domain).units.map((unit, d) =>
    Math.max(covariance.leastWidths[d], Math.min(covariance.mostWidths[d] / 2, leastWidth / unit)),
  );
  return { ...dataset, covariance: { ...covariance, leastWidths } };
}

export function createSteadyKernel(dataset: Dataset, random: Random): SteadyKernel {
  const base = createModel(dataset as GaussianDataset, random);
  const model = base.dataset.errors ? new TailedModel(base, random, false) : base;
  const { events, space } = model;
  const stored = new Float64Array(space.width);
  return {
    model,
    eventLength: events.savedLength,
    saveEvent: (slot, out, start) => events.save(slot, out, start),
    loadEvent: (slot, values, start) => events.load(slot, values, start),
    logPeak: (slot) => events.logPeak(slot),
    sumOf(logWeights, logLeast) {
      const boxes = Array.from(logWeights, (logWeight, slot) => {
        const box = new Float64Array(2 * space.width);
        events.reach(slot, logLeast - logWeight, box);
        return box;
      });
      const bands = new Bands(boxes.map(([low, high]) => [low, high]));
      return (position, first, end) => {
        space.embed(position, stored, 0);
        let total = 0;
        for (const slot of bands.near(stored[0])) {
          const box = boxes[slot];
          let isNear = slot >= first && slot < end;
          for (let d = 1; isNear && d < stored.length; d++)
            isNear = stored[d] > box[2 * d] && stored[d] < box[2 * d + 1];
          if (isNear) total += Math.exp(logWeights[slot] + events.logDensity(slot, stored, 0));
        }
        return total;
      };
    },
  };
}
