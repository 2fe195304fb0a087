/** Masks that the user lists: boxes, for all marks or for some. */
import { InputError } from "../../data/errors.ts";
import type { Categories } from "../../data/table.ts";
import { type Box, isGeographic } from "../axes.ts";
import type { Mask } from "../dataset.ts";
import { Bands } from "./bands.ts";
import { intersect, readBox } from "./box.ts";
import type { Ranges, RegionSettings } from "./settings.ts";
import type { Window } from "./window.ts";

/** The pieces of a box that lie in the window's box, of which the date line can make two. */
export function boxesWithin(ranges: Ranges, window: Window, name: string): Box[] {
  const [[low, high], ...others] = readBox(ranges, window.axes, name);
  const turns = isGeographic(window.axes) ? [-360, 0, 360] : [0];
  const boxes = turns.map((turn) => intersect([[low + turn, high + turn], ...others], window.box));
  return boxes.filter((box) => box !== undefined);
}

/** The masks, cut to the window's box. */
export function readMasks(
  settings: NonNullable<RegionSettings["masks"]>,
  window: Window,
  categories: Categories | undefined,
): Mask[] {
  const codes = new Map(categories?.labels.map((label, code) => [label, code]));
  return settings.flatMap(({ ranges, marks: labels, scored }, index) => {
    const name = `Mask ${index + 1}`;
    const marks = labels?.map((label) => {
      const code = codes.get(String(label));
      if (code !== undefined) return code;
      throw new InputError(`${name} names "${label}", but the data have no such neuron or author.`);
    });
    const boxes = boxesWithin(ranges, window, name);
    if (boxes.length === 0) throw new InputError(`${name} lies outside the window.`);
    return boxes.map((box) => ({ box, marks, ...(scored === false && { isHidden: true }) }));
  });
}

/** The test for lying in a mask. A point between two touching masks is in the upper; the window's top is in both. */
export function maskTest(masks: readonly Mask[], window: Box): (position: Float64Array, mark: number) => boolean {
  const bands = new Bands(masks.map(({ box }) => box[0]));
  const markSets = masks.map(({ marks }) => marks && new Set(marks));
  const bounds = masks.map(({ box }) =>
    Float64Array.from(box.flatMap(([low, high], d) => [low, high < window[d][1] ? high : Infinity])),
  );
  return (position, mark) => {
    const near = bands.near(position[0]);
    search: for (let i = 0; i < near.length; i++) {
      const box = bounds[near[i]];
      for (let d = 0; d < position.length; d++) {
        if (position[d] < box[2 * d] || position[d] >= box[2 * d + 1]) continue search;
      }
      if (markSets[near[i]]?.has(mark) ?? true) return true;
    }
    return false;
  };
}

/** Boxes that do not overlap and have the same union, cut into slabs along each axis from `axis` on. */
export function disjointBoxes(boxes: readonly Box[], axis: number = 0): Box[] {
  if (boxes.length <= 1 || axis === boxes[0].length) return boxes.slice(0, 1);
  const cuts = [...new Set(boxes.flatMap((box) => box[axis]))].sort((a, b) => a - b);
  return cuts.slice(1).flatMap((high, i) => {
    const slab = boxes
      .filter((box) => box[axis][0] <= cuts[i] && box[axis][1] >= high)
      .map((box): Box => box.map((range, d) => (d === axis ? [cuts[i], high] : range)));
    return disjointBoxes(slab, axis + 1);
  });
}
