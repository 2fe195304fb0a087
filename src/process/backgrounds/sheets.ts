/**
 * The boxes on which a background lives: each pattern's own, in the data's coordinates, or one for patterns that lie
 * in strips. A background is asked about positions as the model sees them, and these take them to its boxes and back.
 */
import { cumulativeSums } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import { type Axis, type Box, drawUniform, volumeOf, wrapLongitude } from "../axes.ts";
import type { Domain, Strips } from "../dataset.ts";
import { drawFromCumulative } from "./lattice.ts";

/** The pattern in whose strip a position lies. The outermost of `count` strips have no end. */
export function stripAt(
  { axis, low, pitch }: Strips,
  count: number,
  axes: readonly Axis[],
  position: ArrayLike<number>,
): number {
  const value = axes[axis].kind === "longitude" ? wrapLongitude(position[axis]) : position[axis];
  return Math.max(0, Math.min(count - 1, Math.floor((value - low) / pitch)));
}

export class Sheets {
  readonly axes: readonly Axis[];
  readonly boxes: readonly Box[];
  readonly volume: number;
  /** Each box's share of the volume. */
  readonly shares: Float64Array;
  /** What `locate` last found. */
  readonly position: Float64Array;
  private readonly shifts: readonly (readonly number[])[] | undefined;
  private readonly cumulative: Float64Array;

  constructor(
    private readonly domain: Pick<Domain, "axes" | "box" | "replicates">,
    isOne: boolean = false,
  ) {
    const apart = isOne ? undefined : domain.replicates;
    this.axes = domain.axes;
    this.boxes = apart?.regions.map(({ box }) => box) ?? [domain.box];
    this.shifts = apart?.shifts;
    const volumes = Float64Array.from(this.boxes, (box) => volumeOf(box, domain.axes));
    this.cumulative = cumulativeSums(volumes);
    this.volume = this.cumulative[volumes.length - 1];
    this.shares = volumes.map((volume) => volume / this.volume);
    this.position = new Float64Array(domain.axes.length);
  }

  /** The sheet of a position in a pattern. Its place on that sheet is left in `position`. */
  locate(seen: Float64Array, pattern: number): number {
    const { position, shifts } = this;
    for (let d = 0; d < position.length; d++) position[d] = shifts ? seen[d] - shifts[pattern][d] : seen[d];
    return shifts ? pattern : 0;
  }

  /** The reverse of `locate`, in place. It returns the pattern. */
  toModel(position: Float64Array, sheet: number): number {
    const { shifts, axes } = this;
    for (let d = 0; shifts && d < position.length; d++) position[d] += shifts[sheet][d];
    const { strips, labels = [] } = this.domain.replicates ?? {};
    return strips && !shifts ? stripAt(strips, labels.length, axes, position) : sheet;
  }

  /** Draws a position evenly, as the model sees it, and returns its pattern. */
  drawPosition(random: Random, position: Float64Array): number {
    const sheet = this.draw(random);
    drawUniform(this.boxes[sheet], this.axes, random, position);
    return this.toModel(position, sheet);
  }

  /** In proportion to their volumes. */
  draw(random: Random): number {
    return this.boxes.length > 1 ? drawFromCumulative(this.cumulative, random) : 0;
  }
}
