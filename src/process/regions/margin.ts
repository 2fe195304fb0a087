/** Where events may lie when edges are corrected: the window and a margin around it. */
import type { Random } from "../../math/random.ts";
import { type Axis, type Box, isGeographic, volumeOf, wrapLongitude } from "../axes.ts";
import { type ClusterModel, NO_OFFSPRING } from "../cluster-model.ts";
import type { Domain } from "../dataset.ts";
import { boundsOf } from "./polygon.ts";
import type { Window } from "./window.ts";

const TRIAL = { events: 400, offspring: 10 };
/** Allows for the clusters' width to grow after it was measured. */
const SAFETY = 1.15;
/** A capped margin is at most this many times the distance that one offspring in a hundred exceeds. */
const CAP = { times: 1.5, quantile: 0.99 };
/** Cells along the axes on which a window has gaps. */
const CELLS = { polygon: 64, intervals: 4096, both: 32 };

/** A box with margins, within the globe. */
export function widen(box: Box, axes: readonly Axis[], margins: readonly number[]): Box {
  return box.map(([low, high], d) => {
    if (axes[d].kind === "latitude") return [Math.max(-90, low - margins[d]), Math.min(90, high + margins[d])];
    const margin = axes[d].kind === "longitude" ? Math.min(margins[d], (360 - (high - low)) / 2) : margins[d];
    return [low - margin, high + margin];
  });
}

/**
 * Margins that hold all but about 1 in 2,000 of the offspring of events drawn from the prior, but are no wider than
 * the window. It overwrites the event in `slot`.
 */
export function measureMargins(
  model: ClusterModel,
  slot: number,
  window: Window & Pick<Domain, "patternBox" | "replicates" | "correction">,
  random: Random,
): number[] {
  const { axes } = window;
  const box = window.patternBox ?? window.box;
  const centre = new Float64Array(axes.length);
  const position = new Float64Array(axes.length);
  const distances = axes.map((): number[] => []);
  for (let event = 0; event < TRIAL.events; event++) {
    model.drawFromPrior(
      slot,
      random,
      box,
      window.replicates && Math.floor((event * window.replicates.labels.length) / TRIAL.events),
    );
    model.locate(slot, centre);
    for (let i = 0; i < TRIAL.offspring; i++) {
      if (model.drawOffspring(slot, random, position) === NO_OFFSPRING) continue;
      for (let d = 0; d < axes.length; d++) {
        const offset = position[d] - centre[d];
        distances[d].push(Math.abs(axes[d].kind === "longitude" ? wrapLongitude(offset) : offset));
      }
    }
  }
  return box.map(([low, high], d) => {
    const sorted = Float64Array.from(distances[d]).sort();
    const cap = window.correction?.isCapped ? CAP.times * sorted[Math.floor(CAP.quantile * sorted.length)] : Infinity;
    return Math.min(high - low, SAFETY * (sorted.at(-2) ?? 0), cap);
  });
}

export interface Cover {
  readonly volume: number;
  contains(position: Float64Array): boolean;
}

/** For each axis, which of its `counts[d]` cells of `parentBox` a box meets, as a range of indices. */
function cellRanges(box: Box, parentBox: Box, counts: readonly number[]): Box {
  return box.map((range, d) => {
    const [low, high] = parentBox[d];
    const [from, to] = range.map((bound) => Math.floor(((bound - low) / (high - low)) * counts[d]));
    // A range that passes an end of the box can only be going round the globe.
    const wraps = range[0] < low - 1e-9 * (high - low) || range[1] > high + 1e-9 * (high - low);
    return wraps ? [0, counts[d] - 1] : [Math.max(0, from), Math.min(counts[d] - 1, to)];
  });
}

/**
 * The cells of `parentBox` that come within the margins of the window. Events deep in a gap touch no data, and imputing
 * them would cost time and tie the rates to their last values.
 */
export function coverOf({ axes, box, gaps }: Window, margins: readonly number[]): Cover {
  const parentBox = widen(box, axes, margins);
  if (!gaps) return { volume: volumeOf(parentBox, axes), contains: () => true };
  const { polygon, intervals } = gaps;
  const counts = axes.map(() => 1);
  if (polygon) counts.fill(intervals ? CELLS.both : CELLS.polygon, 0, 2);
  if (intervals) counts[intervals.axis] = polygon ? CELLS.both : CELLS.intervals;
  const isNear = new Uint8Array(counts.reduce((a, b) => a * b));
  let volume = 0;
  const mark = (ranges: Box, cell: Box, index: number): void => {
    const d = cell.length;
    if (d === axes.length) {
      if (isNear[index] === 0) volume += volumeOf(cell, axes);
      isNear[index] = 1;
      return;
    }
    const [low, high] = parentBox[d];
    const step = (high - low) / counts[d];
    for (let i = ranges[d][0]; i <= ranges[d][1]; i++) {
      mark(ranges, [...cell, [low + i * step, low + (i + 1) * step]], index * counts[d] + i);
    }
  };
  for (const outline of polygon?.map(([ring]) => boundsOf(ring)) ?? [[]]) {
    for (const interval of intervals?.ranges ?? [undefined]) {
      const piece = box.map((range, d) => (interval && d === intervals?.axis ? interval : (outline[d] ?? range)));
      mark(cellRanges(widen(piece, axes, margins), parentBox, counts), [], 0);
    }
  }
  const onGlobe = isGeographic(axes);
  const contains = (position: Float64Array): boolean => {
    let index = 0;
    for (let d = 0; d < counts.length; d++) {
      const low = parentBox[d][0];
      const value = d === 0 && onGlobe ? wrapLongitude(position[0], low) : position[d];
      const cell = Math.floor(((value - low) / (parentBox[d][1] - low)) * counts[d]);
      index = index * counts[d] + Math.max(0, Math.min(counts[d] - 1, cell));
    }
    return isNear[index] === 1;
  };
  return { volume, contains };
}
