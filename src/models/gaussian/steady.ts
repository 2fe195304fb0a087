/** Gaussian steady sources, each with a shape of its own. */

import { anyExp } from "../../math/fast.ts";
import type { Random } from "../../math/random.ts";
import type { SteadyKernel } from "../../parts/steady/plan.ts";
import type { Dataset, Observation, Selection } from "../../process/dataset.ts";
import { BoxGrid } from "../../process/regions/box-grid.ts";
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
      const boxes = new BoxGrid(space.width, logWeights.length, (slot, box) =>
        events.reach(slot, logLeast - logWeights[slot], box),
      );
      return (position, first, end) => {
        space.embed(position, stored, 0);
        const near = boxes.near(stored);
        let total = 0;
        for (let i = 0; i < near.length; i++) {
          const slot = near[i];
          if (slot < first || slot >= end) continue;
          const logTerm = logWeights[slot] + events.logDensity(slot, stored, 0);
          if (logTerm > logLeast) total += anyExp(logTerm);
        }
        return total;
      };
    },
  };
}
