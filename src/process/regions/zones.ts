/** Tells the observed part of a domain from its unobserved parts, and measures them. */
import type { Box } from "../axes.ts";
import type { Mask, Regions } from "../dataset.ts";
import { intersect } from "./box.ts";
import { disjointBoxes, maskTest } from "./masks.ts";
import { PatchTest, patchBox, patchCounts } from "./patches.ts";
import { volumeWithin, WindowTest } from "./window.ts";

export const OBSERVED = 0;
export const OUTSIDE = 1;
/** Masked, and not scored. */
export const HIDDEN = 2;
export const HELD_OUT = 3;
export type Zone = typeof OBSERVED | typeof OUTSIDE | typeof HIDDEN | typeof HELD_OUT;

export type { Regions };

function hiddenMasks({ masks = [], patches }: Regions): Mask[] {
  return masks.filter(({ isHidden }) => isHidden || patches);
}

/** The zones of one pattern. */
export class Zones {
  private readonly window: WindowTest;
  private readonly isMasked: ((position: Float64Array, mark: number) => boolean) | undefined;
  private readonly isHidden: ((position: Float64Array, mark: number) => boolean) | undefined;
  private readonly patches: PatchTest | undefined;

  constructor(regions: Regions) {
    this.window = new WindowTest(regions);
    const hidden = hiddenMasks(regions);
    const scored = regions.masks?.filter(({ isHidden }) => !isHidden && !regions.patches) ?? [];
    this.isHidden = hidden.length > 0 ? maskTest(hidden, regions.box) : undefined;
    this.isMasked = scored.length > 0 ? maskTest(scored, regions.box) : undefined;
    this.patches = regions.patches && new PatchTest(regions.patches);
  }

  /** The zone of a position in the data's units, with its mark. */
  of(position: Float64Array, markOrNote: number): Zone {
    const mark = Math.max(0, markOrNote);
    const { window, isHidden, isMasked, patches } = this;
    if (!window.contains(position)) return OUTSIDE;
    if (isHidden?.(window.position, mark)) return HIDDEN;
    if (isMasked?.(window.position, mark)) return HELD_OUT;
    return patches?.contains(window.position, mark) ? HELD_OUT : OBSERVED;
  }
}

/** Patches are measured one by one if that takes no more steps than this. So many cover their share all but exactly. */
const MOST_STEPS = 4e6;
const MOST_PATCHES = 2 ** 16;

/** For each mark, the masked part of the window's box as boxes that do not overlap. */
function maskedBoxes({ masks = [] }: Regions, markCount: number): Box[][] {
  const common = disjointBoxes(masks.filter(({ marks }) => !marks).map(({ box }) => box));
  const own = Array.from({ length: markCount }, (): Box[] => []);
  for (const { box, marks } of masks) for (const mark of marks ?? []) own[mark].push(box);
  return own.map((boxes) => (boxes.length > 0 ? disjointBoxes([...common, ...boxes]) : common));
}

/** The observed and the held-out volume of each mark. */
export function zoneVolumes(regions: Regions, markCount: number): { observed: Float64Array; heldOut: Float64Array } {
  const { box, gaps, patches } = regions;
  const masked = maskedBoxes(regions, markCount);
  const maskedWithin = (mark: number, within: Box): number =>
    masked[mark].reduce((total, mask) => {
      const shared = intersect(mask, within);
      return total + (shared ? volumeWithin(regions, shared) : 0);
    }, 0);
  const whole = volumeWithin(regions);
  const unmasked = Float64Array.from(masked, (_, mark) => Math.max(0, whole - maskedWithin(mark, box)));
  if (!patches) {
    const hidden = hiddenMasks(regions);
    const unhidden =
      hidden.length === (regions.masks?.length ?? 0)
        ? unmasked
        : zoneVolumes({ ...regions, masks: hidden }, markCount).observed;
    return { observed: unmasked, heldOut: unmasked.map((volume, mark) => unhidden[mark] - volume) };
  }

  const heldOut = unmasked.map((volume) => patches.share * volume);
  const counts = patchCounts(patches);
  const count = counts.reduce((a, b) => a * b);
  const detail = (gaps?.polygon?.flat(2).length ?? 0) + (gaps?.intervals?.ranges.length ?? 0);
  if (count <= MOST_PATCHES && count * (markCount + detail + (regions.masks?.length ?? 0)) <= MOST_STEPS) {
    const test = new PatchTest(patches);
    heldOut.fill(0);
    for (let index = 0; index < count; index++) {
      const patch = patchBox(patches, counts, index);
      const centre = Float64Array.from(patch, ([low, high]) => (low + high) / 2);
      const volume = volumeWithin(regions, patch);
      for (let mark = 0; mark < markCount; mark++) {
        if (test.contains(centre, mark)) heldOut[mark] += volume - maskedWithin(mark, patch);
      }
    }
  }
  return { observed: unmasked.map((volume, mark) => Math.max(0, volume - heldOut[mark])), heldOut };
}
