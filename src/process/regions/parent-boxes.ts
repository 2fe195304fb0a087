/** Where a chain's events may lie: a box for each pattern, which is its window's with any margins. */
import { cumulativeSums } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import { type Box, volumeOf } from "../axes.ts";
import { drawFromCumulative } from "../backgrounds/lattice.ts";
import { type Domain, patternsOf } from "../dataset.ts";
import { widen } from "./margin.ts";

export class ParentBoxes {
  readonly boxes: readonly Box[];
  readonly volumes: Float64Array;
  readonly volume: number;
  private readonly cumulative: Float64Array;

  constructor(domain: Domain, margins: readonly number[] | undefined = domain.correction?.margins) {
    this.boxes = patternsOf(domain).map(({ box, axes }) => (margins ? widen(box, axes, margins) : box));
    this.volumes = Float64Array.from(this.boxes, (box) => volumeOf(box, domain.axes));
    this.cumulative = cumulativeSums(this.volumes);
    this.volume = this.cumulative[this.boxes.length - 1];
  }

  /** In proportion to the volumes of their boxes. */
  drawPattern(random: Random): number {
    return this.boxes.length > 1 ? drawFromCumulative(this.cumulative, random) : 0;
  }
}
