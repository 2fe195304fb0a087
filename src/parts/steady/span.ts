/**
 * The span S of steady sources: how much of the even axes is observed at a place on the uneven ones.
 *
 * Masks can make that differ from place to place, and the largest is taken. With any less, a source in the open would
 * give more points than its weight pays for, and sources would drive out the clusters and the even background.
 */
import type { Domain, Mask } from "../../process/dataset.ts";
import { volumeWithin, WindowTest } from "../../process/regions/window.ts";
import { zoneVolumes } from "../../process/regions/zones.ts";
import { unevenPart } from "./plan.ts";

function volumeOutside({ axes, box, gaps }: Domain, masks: readonly Mask[]): number {
  return zoneVolumes({ axes, box, gaps, masks }, 1).observed[0];
}

/** Patches that are as long as the window on every even axis hide whole places, and thin none. */
function shareLeftByPatches(pattern: Domain, unevenAxes: readonly number[]): number {
  const { box, masks = [], patches, observedVolume } = pattern;
  const thins = patches?.lengths.some((length, d) => !unevenAxes.includes(d) && length < box[d][1] - box[d][0]);
  return thins ? observedVolume / volumeOutside(pattern, masks) : 1;
}

/** The places are those of the pattern's fitted `rows`. */
export function spanOf(
  pattern: Domain,
  unevenAxes: readonly number[],
  coordinates: readonly Float64Array[],
  rows: Iterable<number>,
): number {
  const { box, masks = [] } = pattern;
  const columns = masks.map((mask) => ({ box: mask.box.map((range, d) => (unevenAxes.includes(d) ? box[d] : range)) }));
  const window = new WindowTest(pattern);
  const position = new Float64Array(box.length);
  const volumes = new Map<string, number>();
  for (const row of rows) {
    for (let d = 0; d < position.length; d++) position[d] = coordinates[d][row];
    if (!window.contains(position)) continue;
    const over = masks.flatMap(({ box: own }, i) =>
      unevenAxes.every((d) => window.position[d] >= own[d][0] && window.position[d] <= own[d][1]) ? i : [],
    );
    const hiding = over.map((i) => columns[i]);
    if (!volumes.has(`${over}`)) volumes.set(`${over}`, volumeOutside(pattern, hiding));
    if (over.length === 0) break;
  }
  const most = [...volumes.values()].reduce((a, b) => Math.max(a, b), 0) || volumeWithin(pattern);
  return (most * shareLeftByPatches(pattern, unevenAxes)) / volumeWithin(unevenPart(pattern, unevenAxes));
}
