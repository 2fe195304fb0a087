/**
 * The span S of steady sources: how much of the even axes is observed at a place on the uneven ones.
 *
 * Masks can make that differ from place to place, and the largest is taken. Where less is observed, a source's points
 * are thinned in proportion, and src/chain/steady/hidden.ts imputes those that are lost.
 */
import { type Domain, type Mask, patternsOf } from "../../process/dataset.ts";
import { volumeWithin, WindowTest } from "../../process/regions/window.ts";
import { zoneVolumes } from "../../process/regions/zones.ts";
import { type SteadyPlan, unevenPart } from "./plan.ts";

function volumeOutside({ axes, box, gaps }: Domain, masks: readonly Mask[]): number {
  return zoneVolumes({ axes, box, gaps, masks }, 1).observed[0];
}

/** Held-out patches thin all places alike, unless they are as long as the window on every even axis. */
function spanPerVolume(pattern: Domain, unevenAxes: readonly number[]): number {
  const { box, masks = [], patches, observedVolume } = pattern;
  const thins = patches?.lengths.some((length, d) => !unevenAxes.includes(d) && length < box[d][1] - box[d][0]);
  return (thins ? observedVolume / volumeOutside(pattern, masks) : 1) / volumeWithin(unevenPart(pattern, unevenAxes));
}

/** Whether a mask lies over some places and not others. */
function hidesPlaces({ box, masks = [] }: Domain, unevenAxes: readonly number[]): boolean {
  return masks.some(({ box: own }) => unevenAxes.some((d) => own[d][0] > box[d][0] || own[d][1] < box[d][1]));
}

/** The span at a place on the uneven axes, if that is in the pattern's window. */
export function localSpans(
  pattern: Domain,
  unevenAxes: readonly number[],
): (place: Float64Array) => number | undefined {
  const { box, masks = [] } = pattern;
  const columns = masks.map((mask) => ({ box: mask.box.map((range, d) => (unevenAxes.includes(d) ? box[d] : range)) }));
  const window = new WindowTest(unevenPart(pattern, unevenAxes));
  const { position } = window;
  const scale = spanPerVolume(pattern, unevenAxes);
  const spans = new Map<string, number>();
  return (place) => {
    if (!window.contains(place)) return undefined;
    const over = masks.flatMap(({ box: own }, i) =>
      unevenAxes.every((axis, d) => position[d] >= own[axis][0] && position[d] <= own[axis][1]) ? i : [],
    );
    const hiding = over.map((i) => columns[i]);
    if (!spans.has(`${over}`)) spans.set(`${over}`, scale * volumeOutside(pattern, hiding));
    return spans.get(`${over}`);
  };
}

/** `places` has the uneven coordinates, and `rows` are the fitted ones. */
export function spansOf(
  domain: Domain,
  unevenAxes: readonly number[],
  places: readonly Float64Array[],
  rows: Int32Array,
): Pick<SteadyPlan, "spans" | "lostShares"> {
  const patterns = patternsOf(domain);
  const spansAt = patterns.map((pattern) => localSpans(pattern, unevenAxes));
  const patternOf = (row: number): number => domain.replicates?.ofRow[row] ?? 0;
  const most = patterns.map(() => 0);
  const isThinned = patterns.some((pattern) => hidesPlaces(pattern, unevenAxes));
  const local = Float64Array.from(rows, (row) => {
    const k = patternOf(row);
    if (!isThinned && most[k] > 0) return most[k];
    const span = spansAt[k](Float64Array.from(places, (values) => values[row]));
    most[k] = Math.max(most[k], span ?? 0);
    return span ?? Infinity;
  });
  const spans = patterns.map((pattern, k) => most[k] || volumeWithin(pattern) * spanPerVolume(pattern, unevenAxes));
  if (!isThinned) return { spans };
  return { spans, lostShares: local.map((span, point) => Math.max(0, 1 - span / spans[patternOf(rows[point])])) };
}
