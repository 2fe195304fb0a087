/** The window and the masks that follow from what a file says about when it was recording. */
import type { Coverage, Interval } from "../../data/table.ts";
import type { RegionSettings } from "../../process/regions/settings.ts";
import { joinIntervals } from "../../process/regions/window.ts";

type Range = [number, number];

/** What is left of ordered intervals without others. */
function without(kept: readonly Interval[], removed: readonly Interval[]): Range[] {
  const left: Range[] = [];
  let next = 0;
  for (let [start, stop] of kept) {
    while (next < removed.length && removed[next][1] <= start) next++;
    for (let i = next; i < removed.length && removed[i][0] < stop; i++) {
      if (removed[i][0] > start) left.push([start, removed[i][0]]);
      start = removed[i][1];
    }
    if (start < stop) left.push([start, stop]);
  }
  return left;
}

/**
 * The intervals in which any of the neurons was observed, and masks for the neurons that then were not. `extent` is the
 * range of the rows. It bounds what the file leaves open, and everything if `isCut`.
 */
export function coveredRegion(
  { observed, invalid }: Coverage,
  neurons: readonly string[],
  [first, last]: Interval,
  isCut: boolean,
): { intervals: Range[]; masks: NonNullable<RegionSettings["masks"]> } {
  const bound = (time: number): number =>
    isCut || !Number.isFinite(time) ? Math.min(last, Math.max(first, time)) : time;
  const own = neurons.map((neuron) => observed.get(neuron)?.map(([start, stop]): Range => [bound(start), bound(stop)]));
  const any = joinIntervals(own.flatMap((ranges) => ranges?.map((range): Range => [...range]) ?? [[first, last]]));
  const intervals = without(any, invalid);
  const blind = new Map<string, { ranges: Range[]; marks: string[]; scored: false }>();
  own.forEach((ranges, neuron) => {
    for (const range of ranges ? without(intervals, ranges) : []) {
      const mask = blind.get(String(range)) ?? { ranges: [range], marks: [], scored: false };
      mask.marks.push(neurons[neuron]);
      blind.set(String(range), mask);
    }
  });
  return { intervals, masks: [...blind.values()] };
}
