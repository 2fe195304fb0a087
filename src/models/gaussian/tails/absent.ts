/** What a device says of the points that it alone has. While the partition is an outline, they stand beside a slot's members. */
import { withRoom } from "../../../math/arrays.ts";
import type { Random } from "../../../math/random.ts";
import type { TailedEvents } from "./events.ts";
import type { Rung } from "./shared.ts";
import { drawOffset } from "./student.ts";

export class Absent {
  isInUse = false;
  /** For each of the device's slots. */
  sizes: Int32Array = new Int32Array(0);
  patterns: Int32Array = new Int32Array(0);
  /** For each: the sum of its points' u, and with those weights the mean and the packed scatter of their true offsets. */
  moments: Float64Array = new Float64Array(0);
  readonly stride: number;
  /** The rungs that the device was given, and how much likelier its points are on each. */
  ladder: readonly Rung[] = [];
  logRatios: Float64Array = new Float64Array(0);
  private count = 0;
  private readonly offset: Float64Array;
  private readonly place: Float64Array;

  constructor(private readonly events: TailedEvents) {
    this.stride = 1 + events.tail.dimensions + events.triangle;
    this.offset = new Float64Array(events.tail.dimensions);
    this.place = new Float64Array(events.chart.length);
  }

  /** Makes room for what is heard of `count` slots. */
  reset(count: number): void {
    this.count = count;
    this.sizes = withRoom(this.sizes, count);
    this.patterns = withRoom(this.patterns, count);
    this.moments = withRoom(this.moments, count * this.stride);
    this.logRatios = new Float64Array(this.ladder.length);
  }

  sizeOf(slot: number): number {
    return this.isInUse && slot < this.count ? this.sizes[slot] : 0;
  }

  /** Adds their scatter about the centre to a packed one. */
  addScatter(slot: number, scatter: Float64Array, start: number): void {
    if (this.sizeOf(slot) === 0) return;
    const { moments, offset } = this;
    const at = slot * this.stride;
    for (let i = 0, k = 0; i < offset.length; i++) {
      for (let j = 0; j <= i; j++, k++) {
        scatter[start + k] +=
          moments[at + 1 + offset.length + k] + moments[at] * moments[at + 1 + i] * moments[at + 1 + j];
      }
    }
  }

  /** Draws a slot's centre given Σ and these moments, as in flat space. */
  drawCentre(slot: number, random: Random): void {
    const { events, moments, offset, place } = this;
    const at = slot * this.stride;
    drawOffset(events.values, slot * events.stride + events.at.factor, 1 / Math.sqrt(moments[at]), random, offset);
    for (let d = 0; d < offset.length; d++) offset[d] += moments[at + 1 + d];
    place.set(events.values.subarray(events.centreOf(slot), events.centreOf(slot) + place.length));
    if (!events.moveCentre(slot, place, offset)) return;
    for (let d = 0; d < offset.length; d++) moments[at + 1 + d] -= offset[d];
  }
}
