/** The sum of events' intensities on the CPU: each event visits the tiles within its reach. */
import { EXP_RANGE, fastExp } from "../../math/fast.ts";
import { TILE_SIZE } from "../../process/point-tree.ts";
import { type EventBatch, findTilesOfEvent, type IntensityModel, type IntensitySum } from "../intensity.ts";

export class CpuIntensity implements IntensitySum {
  private readonly logs: Float64Array = new Float64Array(TILE_SIZE);

  constructor(private readonly model: IntensityModel) {}

  add(batch: EventBatch, totals: Float64Array): void {
    const { model, logs } = this;
    const { tree } = model;
    const least = Math.exp(batch.logLeast);
    for (let slot = 0; slot < batch.logWeights.length; slot++) {
      const shift = batch.logWeights[slot] - batch.logLeast;
      for (let i = 0, count = findTilesOfEvent(model, batch, slot); i < count; i++) {
        const first = tree.found[i] * TILE_SIZE;
        const end = tree.tileEnd(tree.found[i]);
        model.logLikelihoods(slot, first, end, logs);
        for (let point = first; point < end; point++) {
          const excess = logs[point - first] + shift;
          if (excess > 0)
            totals[point] += excess < EXP_RANGE ? least * fastExp(excess) : Math.exp(excess + batch.logLeast);
        }
      }
    }
  }

  dispose(): void {}
}
