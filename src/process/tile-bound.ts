/** A second look at the tiles that meet an event's box, which is mostly empty if the event is thin and oblique. */
import { fastLog } from "../math/fast.ts";
import type { GaussianForm } from "./cluster-model.ts";
import type { PointTree } from "./point-tree.ts";
import { pointMask } from "./point-values.ts";

/** The least square of a value, given the sum and the difference of its bounds. */
function leastSquare(sum: number, difference: number): number {
  const least = Math.abs(sum) - difference;
  return 0.125 * least * (least + Math.abs(least));
}

/**
 * Keeps those of the first `count` of `tree.found` where an event's log-likelihood may exceed `logLevel` plus the tile's entry
 * in `logFloors`, and counts them. It bounds the first two or three entries of the whitened offset, each by itself. The
 * diagonal of W is positive.
 */
export function keepTilesAbove(
  tree: PointTree,
  count: number,
  form: GaussianForm,
  slot: number,
  logLevel: number,
  logFloors: Float64Array,
): number {
  const { values, powerLaw } = form;
  const { found, boxes } = tree;
  const width = tree.dimensions - (powerLaw ? 1 : 0);
  if (width < 2) return count;
  const centre = slot * form.stride + 1;
  const at = centre + width;
  const mask = pointMask(logFloors);
  const height = values[centre - 1] + (powerLaw ? powerLaw.logPeaks[slot] - powerLaw.logUnit : 0) - logLevel;
  const halfNearness = 0.5 / (powerLaw?.delay ?? 1);
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const room = height - logFloors[found[i] & mask];
    const box = tree.boxOf(found[i]);
    const x = boxes[box + 1] + boxes[box] - 2 * values[centre];
    const y = boxes[box + 3] + boxes[box + 2] - 2 * values[centre + 1];
    const xs = boxes[box + 1] - boxes[box];
    const ys = boxes[box + 3] - boxes[box + 2];
    let square = leastSquare(values[at] * x, values[at] * xs);
    square += leastSquare(values[at + 1] * x + values[at + 2] * y, Math.abs(values[at + 1]) * xs + values[at + 2] * ys);
    if (width > 2) {
      const z = boxes[box + 5] + boxes[box + 4] - 2 * values[centre + 2];
      const zs = boxes[box + 5] - boxes[box + 4];
      square += leastSquare(
        values[at + 3] * x + values[at + 4] * y + values[at + 5] * z,
        Math.abs(values[at + 3]) * xs + Math.abs(values[at + 4]) * ys + values[at + 5] * zs,
      );
    }
    let fall = 0.5 * square;
    if (powerLaw) {
      const lag = boxes[box + 2 * width] - powerLaw.onsets[slot];
      fall += powerLaw.exponent * fastLog(1 + (lag + Math.abs(lag)) * halfNearness);
    }
    found[kept] = found[i];
    kept += +(fall < room);
  }
  return kept;
}
