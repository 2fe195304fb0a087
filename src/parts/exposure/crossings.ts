/**
 * Draws a Gaussian event's offspring beyond the faces of a box, without drawing those inside it.
 *
 * The offspring beyond one face are Poisson, with a normal tail as their share of the weight. Along that axis each is a
 * draw from the tail, and the other axes follow by regression. One that is beyond several faces counts for the first.
 */
import type { Random } from "../../math/random.ts";
import { normalCdf, normalQuantile } from "../../math/special.ts";
import type { Box } from "../../process/axes.ts";
import type { WidthLaw } from "../../process/cluster-model.ts";
import { OUTSIDE } from "../../process/regions/zones.ts";
import type { State } from "../../process/state.ts";
import type { ImputedPoints } from "./imputed-points.ts";

/** Beyond this many standard deviations, a tail is lost in the rounding of 1. */
const FARTHEST = 8.3;
/** A draw from a tail costs about as much as three plain ones. */
const MOST_SHARE = 0.3;

export class Crossings {
  private readonly centre: Float64Array;
  private readonly position: Float64Array;
  /** The share of the offspring beyond each face: an axis's low one, and then its high one. */
  private readonly tails: Float64Array;

  constructor(
    private readonly boxes: readonly Box[],
    private readonly points: ImputedPoints,
  ) {
    this.centre = new Float64Array(boxes[0].length);
    this.position = new Float64Array(boxes[0].length);
    this.tails = new Float64Array(2 * boxes[0].length);
  }

  /** Keeps a slot's offspring outside its box. Returns false, having drawn nothing, if so many are that plain draws are cheaper. */
  draw({ model, homes, logWeights }: State, law: WidthLaw, slot: number, random: Random): boolean {
    const { centre, position, tails } = this;
    const box = this.boxes[homes[slot]];
    model.locate(slot, centre);
    let share = 0;
    for (let d = 0; d < centre.length; d++) {
      const width = Math.sqrt(law.covarianceOf(slot, d, d));
      share += tails[2 * d] = tailBeyond((centre[d] - box[d][0]) / width);
      share += tails[2 * d + 1] = tailBeyond((box[d][1] - centre[d]) / width);
    }
    if (!(share <= MOST_SHARE)) return false;
    for (let left = share > 0 ? random.poisson(share * Math.exp(logWeights[slot])) : 0; left > 0; left--) {
      const face = random.categorical(tails);
      const axis = face >> 1;
      const variance = law.covarianceOf(slot, axis, axis);
      const offset = (face & 1 ? -1 : 1) * Math.sqrt(variance) * normalQuantile(random.uniform() * tails[face]);
      const mark = model.drawOffspring(slot, random, position);
      const slope = (centre[axis] + offset - position[axis]) / variance;
      let isFirst = true;
      for (let d = 0; d < centre.length; d++) {
        position[d] += slope * law.covarianceOf(slot, d, axis);
        if (d < axis && (position[d] < box[d][0] || position[d] > box[d][1])) isFirst = false;
      }
      if (isFirst) this.points.keep(position, mark, homes[slot], OUTSIDE);
    }
    return true;
  }
}

function tailBeyond(distance: number): number {
  return distance > FARTHEST ? 0 : normalCdf(-distance);
}
