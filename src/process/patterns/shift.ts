/** Moves boxes and whole domains to another origin. */
import type { Box } from "../axes.ts";
import type { Domain } from "../dataset.ts";

export function shiftBox(box: Box, shift: readonly number[], sign: number = 1): Box {
  return box.map(([low, high], d) => [low + sign * shift[d], high + sign * shift[d]]);
}

export function boxAround(boxes: readonly Box[]): Box {
  return boxes.reduce((all, box) => all.map(([low, high], d) => [Math.min(low, box[d][0]), Math.max(high, box[d][1])]));
}

export function shiftDomain(domain: Domain, shift: readonly number[]): Domain {
  if (shift.every((along) => along === 0)) return domain;
  const { box, parentBox, gaps, masks, patches } = domain;
  const { polygon, intervals } = gaps ?? {};
  return {
    ...domain,
    box: shiftBox(box, shift),
    parentBox: shiftBox(parentBox, shift),
    gaps: gaps && {
      polygon: polygon?.map((rings) => rings.map((ring) => ring.map(([x, y]) => [x + shift[0], y + shift[1]]))),
      intervals: intervals && {
        axis: intervals.axis,
        ranges: intervals.ranges.map(([low, high]) => [low + shift[intervals.axis], high + shift[intervals.axis]]),
      },
    },
    masks: masks?.map((mask) => ({ ...mask, box: shiftBox(mask.box, shift) })),
    patches: patches && {
      ...patches,
      box: shiftBox(patches.box, shift),
      anchor: patches.anchor && { ...patches.anchor, zero: shift },
    },
  };
}
