/** The judge of the other backends: every point against every event, in plain double precision. */
import { indices } from "../../math/arrays.ts";
import { Random } from "../../math/random.ts";
import { logSumExp } from "../../math/special.ts";
import { type Backend, NEW_CLUSTER, type ParentDraws } from "../../process/backend.ts";
import type { JumpScorer } from "../../process/jumps.ts";
import { BACKGROUND } from "../../process/partition.ts";
import { TILE_SIZE } from "../../process/point-tree.ts";
import { pointMask } from "../../process/point-values.ts";
import type { State } from "../../process/state.ts";
import { ReferenceJumpScorer } from "./jumps.ts";

export class ReferenceBackend implements Backend {
  readonly isIndexed = false;
  private slots: Int32Array = new Int32Array(0);

  async drawParents(state: State, seed: number, allowNew: boolean): Promise<ParentDraws> {
    const { model, partition, floor, logWeights } = state;
    const { slotCount } = partition;
    const random = new Random(seed);
    const mask = pointMask(floor.logTotal);
    const parents = new Int32Array(model.tree.count);
    const terms = new Float64Array(slotCount + 2);
    let logIntensity = 0;
    this.slots = indices(slotCount);
    for (const tile of partition.tiles) {
      for (let point = tile * TILE_SIZE; point < model.tree.tileEnd(tile); point++) {
        for (let slot = 0; slot < slotCount; slot++) {
          terms[slot] =
            logWeights[slot] === -Infinity ? -Infinity : logWeights[slot] + state.logLikelihood(slot, point);
        }
        terms[slotCount] = floor.logBackground[point & mask];
        terms[slotCount + 1] = allowNew ? floor.logNew[point & mask] : -Infinity;
        logIntensity += logSumExp(terms, slotCount + 1);
        const choice = random.categoricalFromLogs(terms);
        parents[point] = choice < slotCount ? choice : choice === slotCount ? BACKGROUND : NEW_CLUSTER;
      }
    }
    return { parents, logIntensity };
  }

  eventsNear(): Int32Array {
    return this.slots;
  }

  jumpScorer(): JumpScorer {
    return new ReferenceJumpScorer();
  }

  dispose(): void {}
}
