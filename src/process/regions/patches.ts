/**
 * Speckled hold-out. Each mark has a lattice of patches, and each patch a place on a circle of length 1, which a hash
 * of the seed gives. A fold holds out an arc, so folds share no patch until they have gone round. A run of 1 / share
 * patches along the last axis is spaced evenly on the circle, so every neuron and every stretch gives its share.
 */
import { InputError } from "../../data/errors.ts";
import { quantileOfSorted } from "../../math/arrays.ts";
import { type Box, isGeographic, wrapLongitude } from "../axes.ts";
import type { Patches, Selection } from "../dataset.ts";
import { readLengths, valuesOf } from "./box.ts";
import type { RegionSettings } from "./settings.ts";
import type { Window } from "./window.ts";

type HoldOut = NonNullable<RegionSettings["holdOut"]>;

export const DEFAULT_SHARE = 0.1;
export const DEFAULT_SEED = 1;
/** With this many marks, a cluster is still seen on the others while one is hidden. */
const MANY_MARKS = 10;
/** Patches along an axis: the default with many marks, the default without, and the limits. */
const PATCHES = { marked: 100, unmarked: 2 ** 28, most: 2 ** 30, mostFromZero: 2 ** 52 };
const SEEDS_A_REPLICATE = 1_000_003;

/**
 * A patch that hides a whole cluster leaves nothing to predict it from. The clusters' size is unknown, and to guess it
 * would look at the held-out points, so without marks the default patches are far smaller than any cluster.
 */
function defaultLengths({ box, gaps }: Window, markCount: number): number[] {
  const count = markCount >= MANY_MARKS ? PATCHES.marked : PATCHES.unmarked;
  return box.map((range, d) => {
    const ranges = gaps?.intervals?.axis === d ? gaps.intervals.ranges : [range];
    const length = ranges.reduce((total, [low, high]) => total + high - low, 0);
    return Math.max(length / count, (range[1] - range[0]) / PATCHES.unmarked);
  });
}

/** `index` tells replicates apart. */
export function readPatches(setting: HoldOut, window: Window, markCount: number, index: number = 0): Patches {
  const { axes, box } = window;
  const { share = DEFAULT_SHARE, fold = 1, seed = DEFAULT_SEED, patch = defaultLengths(window, markCount) } = setting;
  const lengths = readLengths(patch, axes, "holdOut.patch");
  let patches: Patches = { box, lengths, share, fold, seed: seed + index * SEEDS_A_REPLICATE };
  if (setting.origin === "zero") {
    const whole: Box = box.map(([low, high], d) => [Math.floor(low / lengths[d]) * lengths[d], high]);
    patches = { ...patches, box: whole, anchor: { onGlobe: isGeographic(axes) } };
  }
  const most = patches.anchor ? PATCHES.mostFromZero : PATCHES.most;
  if (patchCounts(patches).some((count) => count > most)) {
    throw new InputError(`"holdOut.patch" is too small: the limit is ${most} patches along an axis.`);
  }
  return patches;
}

/**
 * Patches for a window that is yet to be inferred from the rows that they leave. Their default lengths are powers of
 * two, taken from the span of the middle of the rows, so that no few rows have a say in them.
 */
export function patchesBeforeWindow(
  setting: HoldOut,
  { axes, coordinates, marks }: Selection,
  rows: Int32Array,
  index?: number,
): Patches {
  const markCount = marks?.labels.length ?? 1;
  const box = axes.map((axis, d): [number, number] => {
    const sorted = valuesOf(coordinates[d], rows, axis).sort();
    const span = (share: number): number =>
      (quantileOfSorted(sorted, 1 - share) - quantileOfSorted(sorted, share)) / (1 - 2 * share);
    return [0, span(0.15) || span(0) || 1];
  });
  const patch =
    setting.patch ?? defaultLengths({ axes, box }, markCount).map((length) => 2 ** Math.round(Math.log2(length)));
  return readPatches({ ...setting, patch, origin: "zero" }, { axes, box }, markCount, index);
}

/** The number of patches along each axis. The last may be short. */
export function patchCounts({ box, lengths }: Patches): number[] {
  return box.map(([low, high], d) => Math.max(1, Math.ceil(((high - low) / lengths[d]) * (1 - 1e-12))));
}

/** The patch of this number, the last axis counting fastest. */
export function patchBox({ box, lengths }: Patches, counts: readonly number[], index: number): Box {
  const ranges: [number, number][] = [];
  for (let d = box.length - 1, rest = index; d >= 0; rest = Math.floor(rest / counts[d--])) {
    const low = box[d][0] + (rest % counts[d]) * lengths[d];
    ranges[d] = [low, Math.min(box[d][1], low + lengths[d])];
  }
  return ranges;
}

function stir(hash: number, value: number): number {
  let bits = (hash + Math.imul(value + 1, 0x9e3779b9)) | 0;
  bits = Math.imul(bits ^ (bits >>> 16), 0x21f0aaad);
  bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
  return bits ^ (bits >>> 15);
}

/** A point this close below a patch's low bound, in patches, is on it: 0.3 / 0.1 is a little under 3. */
const ROUNDING = 1e-9;

/** The test for lying in a held-out patch, for a position in the box. A patch holds its low bounds. */
export class PatchTest {
  private readonly lows: Float64Array;
  private readonly scales: Float64Array;
  private readonly lastPatches: Int32Array;
  private readonly anchor: Patches["anchor"];
  private readonly key: number;
  private readonly run: number;
  /** The fold's arc, and the step between neighbours of a run, in 2^-32 of the circle. */
  private readonly start: number;
  private readonly length: number;
  private readonly step: number;

  constructor(patches: Patches) {
    const { box, lengths, share, fold, seed } = patches;
    this.lows = Float64Array.from(box, ([low]) => low);
    this.scales = Float64Array.from(lengths, (length) => 1 / length);
    this.lastPatches = Int32Array.from(patchCounts(patches), (count) => count - 1);
    this.anchor = patches.anchor;
    this.key = stir(stir(0, seed | 0), Math.floor(seed / 2 ** 32));
    this.run = Math.min(PATCHES.most, Math.round(1 / share)) | 0;
    this.length = Math.floor(share * 2 ** 32);
    this.start = Math.imul(fold - 1, this.length);
    this.step = (2 ** 32 / this.run) | 0;
  }

  contains(position: Float64Array, mark: number): boolean {
    const { lows, scales, lastPatches, run, anchor } = this;
    let hash = this.key;
    let index = mark;
    for (let d = 0; d < lows.length; d++) {
      hash = stir(hash, index);
      if (anchor) {
        const value = anchor.zero ? position[d] - anchor.zero[d] : position[d];
        index = Math.floor((d === 0 && anchor.onGlobe ? wrapLongitude(value) : value) * scales[d] + ROUNDING);
      } else index = Math.min(lastPatches[d], ((position[d] - lows[d]) * scales[d] + ROUNDING) | 0);
    }
    const runs = Math.floor(index / run);
    return (stir(hash, runs) + Math.imul(index - runs * run, this.step) - this.start) >>> 0 < this.length;
  }
}
