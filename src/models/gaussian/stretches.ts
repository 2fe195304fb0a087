/** Each replicate's factor c on the widths: its clusters have the prior of the others, in lengths c times as long. */
import { extent, withRoom } from "../../math/arrays.ts";
import { OF_SIZES, type Varying } from "../../process/pooling/varying.ts";
import type { GaussianModel } from "./model.ts";

export class Stretches {
  /** log c and c² of each pattern. The last entry is for an event of no pattern, and stays 1. */
  readonly logs: Float64Array;
  /** The least of them, as of the last `take`. */
  logLeast = 0;
  private readonly squares: Float64Array;
  /** The pattern of each slot. */
  private homes: Int32Array = new Int32Array(0);

  constructor(readonly patternCount: number) {
    this.logs = new Float64Array(patternCount + 1);
    this.squares = new Float64Array(patternCount + 1).fill(1);
  }

  reserve(slotCount: number): void {
    this.homes = withRoom(this.homes, slotCount);
  }

  place(slot: number, pattern: number = this.patternCount): void {
    this.homes[slot] = pattern;
  }

  logOf(slot: number): number {
    return this.logs[this.homes[slot]];
  }

  squareOf(slot: number): number {
    return this.squares[this.homes[slot]];
  }

  set(pattern: number, log: number): void {
    this.logs[pattern] = log;
    this.squares[pattern] = Math.exp(2 * log);
  }
}

/** The widths as a quantity to pool. They are the same everywhere if they are stated, and on the globe. */
export function varyingWidths(model: GaussianModel): Varying[] {
  const { stretches, space, moments, dataset } = model;
  if (dataset.covariance.scale || space.radius > 0) return [];
  return [
    {
      name: "width",
      latitude: OF_SIZES,
      shared: () => model.typicalWidth(),
      leastLog: () => -model.covarianceLaw().logRoom,
      weigh: ({ slots }) => {
        const telling = slots.map((own) => own.filter((slot) => moments.size(slot) > 1));
        const { likeness } = model.covarianceLaw();
        return {
          logLikelihood(pattern, log) {
            stretches.set(pattern, log);
            let total = 0;
            for (const slot of telling[pattern]) total += model.freshLogMarginal(slot);
            return total;
          },
          information: (pattern) =>
            telling[pattern].reduce(
              (total, slot) => total + (2 * space.dimensions) / (1 / (moments.size(slot) - 1) + 1 / likeness),
              0,
            ),
        };
      },
      logPrior(shift) {
        const [saved, logLeast] = [model.saveShared(), stretches.logLeast];
        // The replicates' own widths stay as they are, and so above the floor.
        stretches.logLeast = 0;
        model.widen(shift);
        const logPrior = model.logSharedPrior();
        model.loadShared(saved);
        stretches.logLeast = logLeast;
        return logPrior;
      },
      take(logFactors, shift) {
        for (const [pattern, log] of logFactors.entries()) stretches.set(pattern, log);
        [stretches.logLeast] = extent(stretches.logs);
        model.widen(shift);
      },
    },
  ];
}
