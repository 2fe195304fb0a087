/**
 * Settles the coordinates in which the model sees each replicate. No layout keeps clusters apart: every point and event
 * belongs to a pattern, and an event gives nothing to the points of another, wherever they lie.
 */
import { type Box, isGeographic, volumeOf } from "../axes.ts";
import type { Domain, Replicates } from "../dataset.ts";
import { boxAround, shiftBox, shiftDomain } from "./shift.ts";

export type Layout = Pick<Replicates, "shifts" | "strips"> & { readonly box: Box; readonly patternBox: Box };

/** A strip is three units long, with its window in the middle one. A unit is a little longer than any window or margin. */
const STRIP = { units: 3, slack: 1.05 };

function longestSides(boxes: readonly Box[]): number[] {
  return boxes[0].map((_, d) => boxes.reduce((most, box) => Math.max(most, box[d][1] - box[d][0]), 0));
}

function largestOf(boxes: readonly Box[], { axes }: Domain): Box {
  return boxes.reduce((best, next) => (volumeOf(next, axes) > volumeOf(best, axes) ? next : best));
}

function withinOneTurn(box: Box, { axes }: Domain): Box {
  return box.map(([low, high], d) => [low, axes[d].kind === "longitude" ? Math.min(high, low + 360) : high]);
}

/**
 * Each pattern stays where it is on the globe. On any other axis its window ends where the first one's does, so that
 * distant plots cost no precision, and a decay that lasts to the window's end does so in every pattern.
 */
export function inOwnFrames(regions: readonly Domain[]): Layout {
  const [first] = regions;
  const isOnGlobe = (d: number): boolean => d < 2 && isGeographic(first.axes);
  const shifts = regions.map(({ box }) => box.map(([, high], d) => (isOnGlobe(d) ? 0 : first.box[d][1] - high)));
  const placed = regions.map(({ box }, k) => shiftBox(box, shifts[k]));
  const box = withinOneTurn(boxAround(placed), first);
  const largest = largestOf(placed, first);
  return { shifts, box, patternBox: box.map((range, d) => (isOnGlobe(d) ? largest[d] : range)) };
}

/**
 * Puts the patterns one after another along an axis, as trials are on one clock, for whatever searches a recording or
 * follows its rate from step to step.
 */
export function inStrips(regions: readonly Domain[], sharesLattice: boolean): Layout {
  const [first] = regions;
  const { axes, correction } = first;
  const boxes = regions.map(({ box }) => box);
  const sides = longestSides(boxes);
  // Whole days stay whole.
  const units = sides.map((side, d) =>
    (Number.isInteger(side) && side >= 10 ? Math.ceil : Number)(
      STRIP.slack * Math.max(side, correction?.margins?.[d] ?? 0),
    ),
  );
  const axis = isGeographic(axes) && regions.length * STRIP.units * units[0] > 360 ? axes.length - 1 : 0;
  const pitch = STRIP.units * units[axis];
  const low = axes[axis].kind === "longitude" ? (-pitch * regions.length) / 2 : boxes[0][axis][0] - units[axis];
  const around = boxAround(boxes);
  const shifts = boxes.map((box, k) =>
    box.map(([start], d) => {
      if (d === axis) return low + k * pitch + units[axis] - start;
      const staysPut = around[d][1] - around[d][0] <= 2 * sides[d] || (d < 2 && isGeographic(axes));
      return staysPut ? 0 : boxes[0][d][0] - start;
    }),
  );
  const placed = boxes.map((box, k) => shiftBox(box, shifts[k]));
  const last = low + pitch * regions.length - units[axis];
  const box = withinOneTurn(boxAround(placed), first).map(([start, end], d): [number, number] => [
    start,
    d === axis ? Math.max(end, last) : end,
  ]);
  const largest = largestOf(placed, first);
  const patternBox: Box = box.map((range, d) =>
    d === axis ? [range[0], range[0] + sides[d]] : axes[d].kind === "latitude" ? largest[d] : range,
  );
  return { shifts, box, patternBox, strips: { axis, low, pitch, sharesLattice } };
}

/** The one domain that holds all the patterns. Along one clock it is a recording with gaps and masks, too. */
export function joinPatterns(
  named: Pick<Replicates, "column" | "labels" | "ofRow" | "regions">,
  layout: Layout,
): Domain {
  const { regions } = named;
  const { box, patternBox, ...frames } = layout;
  const { axes, correction, patches } = regions[0];
  const patterns = regions.map((own, k) => shiftDomain(own, layout.shifts[k]));
  const masks = patterns.flatMap((own) => own.masks ?? []);
  const ranges = patterns.flatMap((own) => own.gaps?.intervals?.ranges ?? own.box);
  const scores = regions.flatMap(({ poissonScore }) => poissonScore ?? []);
  return {
    axes,
    box,
    parentBox: box,
    patternBox,
    replicates: { ...named, ...frames, patterns },
    gaps: layout.strips && axes.length === 1 ? { intervals: { axis: 0, ranges } } : undefined,
    masks: masks.length > 0 ? masks : undefined,
    patches,
    correction,
    observedVolume: regions.reduce((total, { observedVolume }) => total + observedVolume, 0),
    poissonScore: scores.length > 0 ? scores.reduce((a, b) => a + b) : undefined,
  };
}
