/** Gaussian steady sources, each with a shape of its own. */
import type { Random } from "../../math/random.ts";
import type { SteadyKernel } from "../../parts/steady/plan.ts";
import type { Dataset, Observation, Selection } from "../../process/dataset.ts";
import { createModel } from "./create.ts";
import { type GaussianDataset, prepareDataset } from "./dataset.ts";

/** `selection` and `observation` are on the uneven axes. */
export function prepareSteady(selection: Selection, observation: Observation): Dataset {
  return prepareDataset(selection, observation, { filledShare: 1 });
}

export function createSteadyKernel(dataset: Dataset, random: Random): SteadyKernel {
  const model = createModel(dataset as GaussianDataset, random);
  const { events, space } = model;
  const { stride, factorLength } = events;
  const stored = new Float64Array(space.width);
  return {
    model,
    eventLength: stride + factorLength,
    saveEvent(slot, out, start) {
      out.set(events.values.subarray(slot * stride, (slot + 1) * stride), start);
      out.set(events.factors.subarray(slot * factorLength, (slot + 1) * factorLength), start + stride);
    },
    loadEvent(slot, values, start) {
      events.values.set(values.subarray(start, start + stride), slot * stride);
      events.factors.set(values.subarray(start + stride, start + stride + factorLength), slot * factorLength);
    },
    logPeak: (slot) => events.values[slot * stride],
    sumAt(position, logWeights, first, end) {
      space.embed(position, stored, 0);
      let total = 0;
      for (let slot = first; slot < end; slot++) {
        const logDensity = events.logDensity(slot, stored, 0);
        if (logDensity > events.values[slot * stride] - 40) total += Math.exp(logWeights[slot] + logDensity);
      }
      return total;
    },
  };
}
