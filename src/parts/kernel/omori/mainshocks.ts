/**
 * Joins a cluster to the group of its mainshock. Labels need not show that: a large quake that had foreshocks stays in
 * their small cluster, and its own aftershocks start a wide one a moment later.
 */
import type { Column } from "../../../data/table.ts";
import { filtered, firstAtLeast, indices } from "../../../math/arrays.ts";
import { type FactorFit, widthOf } from "../factor.ts";

/** A cluster that starts at a random time is joined to another no more often than this. */
const MOST_CHANCE = 0.01;
/** Fewer quakes say too little of where their cluster lies. */
const LEAST_MEMBERS = 10;

/** A cluster's members: their box in the model's coordinates, and their largest magnitude. */
interface Outline {
  readonly low: Float64Array;
  readonly high: Float64Array;
  readonly pattern: number;
  magnitude: number;
  size: number;
}

/**
 * A cluster's candidates are the quakes in its place that are larger than all its members. The last one before it is
 * its mainshock if, for so many candidates, the lag is too short to be chance.
 */
export function linksToMainshocks(
  { spec: { offset: time }, dataset, fitted: { labels } }: FactorFit,
  column: Column,
  patterns: Int32Array | undefined,
): [number, number][] {
  const { positions, rows } = dataset;
  const width = widthOf(dataset);
  const magnitudes = Float64Array.from(labels, (_, point) => Number.parseFloat(column.text(rows[point])));
  const outlines = new Map<number, Outline>();
  labels.forEach((label, point) => {
    if (label === 0) return;
    const place = positions.subarray(point * width, (point + 1) * width);
    const pattern = patterns?.[point] ?? 0;
    const own = outlines.get(label) ?? {
      low: place.slice(),
      high: place.slice(),
      pattern,
      magnitude: -Infinity,
      size: 0,
    };
    outlines.set(label, own);
    for (let d = 0; d < width; d++) {
      own.low[d] = Math.min(own.low[d], place[d]);
      own.high[d] = Math.max(own.high[d], place[d]);
    }
    if (magnitudes[point] > own.magnitude) own.magnitude = magnitudes[point];
    own.size++;
  });
  const across = Array.from(filtered(indices(width), (d) => d !== time));
  const keyOf = (point: number): number => (across.length > 0 ? positions[point * width + across[0]] : 0);
  const sorted = indices(labels.length).sort((a, b) => keyOf(a) - keyOf(b));
  const keys = Float64Array.from(sorted, keyOf);
  return [...outlines].flatMap(([label, { low, high, pattern, magnitude, size }]): [number, number][] => {
    if (size < LEAST_MEMBERS || magnitude === -Infinity) return [];
    const [least, most] = across.length > 0 ? [low[across[0]], high[across[0]]] : [0, 0];
    let [candidates, last, lag] = [0, -1, Infinity];
    for (let at = firstAtLeast(keys, 0, keys.length, least); keys[at] <= most; at++) {
      const point = sorted[at];
      const isInside = (d: number): boolean =>
        positions[point * width + d] >= low[d] && positions[point * width + d] <= high[d];
      if (!(magnitudes[point] > magnitude) || (patterns?.[point] ?? 0) !== pattern || !across.every(isInside)) continue;
      candidates++;
      const own = low[time] - positions[point * width + time];
      if (own >= 0 && own < lag) [last, lag] = [point, own];
    }
    // Time runs from 0 to 1.
    return last >= 0 && labels[last] > 0 && candidates * lag <= MOST_CHANCE ? [[label - 1, labels[last] - 1]] : [];
  });
}
