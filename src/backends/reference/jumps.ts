/** The judge of the other jump scorers: every intensity summed afresh over every event, in plain double precision. */
import { logAddExp, logSumExp } from "../../math/special.ts";
import type { Jump, JumpScene, JumpScorer } from "../../process/jumps.ts";
import { TILE_SIZE } from "../../process/point-tree.ts";
import { pointMask } from "../../process/point-values.ts";

export class ReferenceJumpScorer implements JumpScorer {
  readonly batchSize = 1;

  /** The scene's events must have been mapped without an index, so that each tile lists them all. */
  score({ state, events, isHeld }: JumpScene, jumps: readonly Jump[]): undefined {
    const { model, floor, logWeights } = state;
    for (const jump of jumps) Object.assign(jump, { logRatio: 0, logAffinity: -Infinity });
    for (let point = 0; point < model.tree.count; point++) {
      const live = events.eventsOf[Math.floor(point / TILE_SIZE)];
      const terms = live.map((slot) => logWeights[slot] + state.logLikelihood(slot, point));
      terms.push(floor.logBackground[point & pointMask(floor.logBackground)]);
      const before = logSumExp(terms);
      const logSingle = model.logSingle[point & pointMask(model.logSingle)];
      for (const jump of jumps) {
        const logLikelihood = state.logLikelihood(jump.slot, point);
        jump.logAffinity = logAddExp(jump.logAffinity, logLikelihood - logSingle);
        const after = jump.isBirth
          ? logAddExp(before, logWeights[jump.slot] + logLikelihood)
          : logSumExp(terms.filter((_, i) => live[i] !== jump.slot));
        if (!isHeld[point] && after !== before) jump.logRatio += after - before;
      }
    }
  }
}
