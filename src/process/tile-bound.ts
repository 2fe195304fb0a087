/** A second look at the tiles that meet an event's box, which is mostly empty if the event is thin and oblique. */
import { fastLog } from "../math/fast.ts";
import type { GaussianForm } from "./cluster-model.ts";
import type { PointTree } from "./point-tree.ts";

/** Keeps those of the first `count` of `tree.found` where an event's log-likelihood may exceed `logLevel`, and counts them. */
export function keepTilesAbove(
  tree: PointTree,
  count: number,
  form: GaussianForm,
  slot: number,
  logLevel: number,
): number {
  const { values, powerLaw } = form;
  const { found, boxes } = tree;
  const width = tree.dimensions - (powerLaw ? 1 : 0);
  const centre = slot * form.stride + 1;
  const room = values[centre - 1] + (powerLaw ? powerLaw.logPeaks[slot] - powerLaw.logUnit : 0) - logLevel;
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const box = tree.boxOf(found[i]);
    let fall = 0;
    // Each row of the whitened offset is at least its value at the box's middle, less what the box can change.
    for (let row = 0, at = centre + width; row < width; row++) {
      let middle = 0;
      let play = 0;
      for (let d = 0; d <= row; d++, at++) {
        middle += values[at] * (0.5 * (boxes[box + 2 * d] + boxes[box + 2 * d + 1]) - values[centre + d]);
        play += Math.abs(values[at]) * 0.5 * (boxes[box + 2 * d + 1] - boxes[box + 2 * d]);
      }
      const least = Math.abs(middle) - play;
      if (least > 0) fall += 0.5 * least * least;
    }
    if (powerLaw && fall < room && boxes[box + 2 * width] > powerLaw.onsets[slot]) {
      fall += powerLaw.exponent * fastLog(1 + (boxes[box + 2 * width] - powerLaw.onsets[slot]) / powerLaw.delay);
    }
    if (fall < room) found[kept++] = found[i];
  }
  return kept;
}
