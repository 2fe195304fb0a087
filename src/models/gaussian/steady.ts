/** Gaussian steady sources, each with a shape of its own. */

import { anyExp } from "../../math/fast.ts";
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
      const length = 2 * space.width;
      const boxes = new Float64Array(length * logWeights.length);
      const bands = new Bands(
        Array.from(logWeights, (logWeight, slot) => {
          events.reach(slot, logLeast - logWeight, boxes.subarray(slot * length));
          return [boxes[slot * length], boxes[slot * length + 1]];
        }),
      );
      return (position, first, end) => {
        space.embed(position, stored, 0);
        const near = bands.near(stored[0]);
        let total = 0;
        for (let i = 0; i < near.length; i++) {
          const slot = near[i];
          let isNear = slot >= first && slot < end;
          for (let d = 1, at = slot * length + 2; isNear && d < stored.length; d++, at += 2)
            isNear = stored[d] > boxes[at] && stored[d] < boxes[at + 1];
          if (!isNear) continue;
          const logTerm = logWeights[slot] + events.logDensity(slot, stored, 0);
          if (logTerm > logLeast) total += anyExp(logTerm);
        }
        return total;
      };
    },
  };
}
