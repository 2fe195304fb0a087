/**
 * Finds the few rows that lie far from all the others, such as a missing value written as -9999, (0, 0) or 1970-01-01.
 *
 * On each axis the bulk of the values takes in its neighbours, one at a time, for as long as the step to the next is
 * like the steps so far. Thin tails and sparse patterns grow outwards in this way; what the bulk cannot reach is stray.
 */

import { extent } from "../../math/arrays.ts";
import type { Selection } from "../../process/dataset.ts";
import { valuesOf } from "../../process/regions/box.ts";

/** Strays hold at most this share of the distinct values, or this many, and at most this share of the rows. */
const FEW = { share: 0.01, values: 3, rowShare: 0.1 };
/** There is at most one stray for so many values, so smaller data have none. */
const VALUES_A_STRAY = 20;
/** A step is too long if it passes this share of the bulk, and this multiple of the bulk's longest step and of its tail. */
const FAR = { share: 0.15, times: 4, tailValues: 10 };
/** A step that is too long leaves one of so many equal bins empty. */
const BINS = 32;
/** A pattern that spans more degrees of longitude than this is worldwide, and no place on the globe is far from it. */
const WORLDWIDE = 90;

function fillsEveryBin(values: Float64Array): boolean {
  const [low, high] = extent(values);
  const isFilled = new Uint8Array(BINS + 1);
  for (let i = 0; i < values.length; i++) isFilled[Math.floor((BINS * (values[i] - low)) / (high - low))] = 1;
  return !isFilled.includes(0);
}

/** The distinct values in order. */
export function distinctValues(values: Float64Array): Float64Array {
  const sorted = values.toSorted();
  let count = Math.min(1, sorted.length);
  for (let i = 1; i < sorted.length; i++) if (sorted[i] !== sorted[count - 1]) sorted[count++] = sorted[i];
  return sorted.subarray(0, count);
}

function mostStrays(count: number): number {
  return Math.max(Math.floor(FEW.share * count), Math.min(FEW.values, Math.floor(count / VALUES_A_STRAY)));
}

/** The range of the values that are not stray. */
function bulkOf(values: Float64Array): [number, number] {
  if (fillsEveryBin(values)) return extent(values);
  const sorted = distinctValues(values);
  const last = sorted.length - 1;
  // Values that are rounded to a few levels, as days are, may be few and yet stand for many rows.
  const most = Math.min(
    mostStrays(values.length),
    Math.max(mostStrays(sorted.length), Math.min(FEW.values, last >> 2)),
  );
  let [low, high] = [most, last - most];
  let longest = 0;
  for (let i = low; i < high; i++) longest = Math.max(longest, sorted[i + 1] - sorted[i]);
  const reaches = (end: number, direction: number): boolean => {
    const step = Math.abs(sorted[end + direction] - sorted[end]);
    const tail = Math.abs(sorted[end] - sorted[end - direction * Math.min(FAR.tailValues, (high - low) >> 2)]);
    if (!(step <= Math.max(FAR.share * (sorted[high] - sorted[low]), FAR.times * Math.max(longest, tail))))
      return false;
    longest = Math.max(longest, step);
    return true;
  };
  for (;;) {
    if (low > 0 && reaches(low, -1)) low--;
    else if (high < last && reaches(high, 1)) high++;
    else break;
  }
  const strayRows = values.reduce((count, value) => count + Number(value < sorted[low] || value > sorted[high]), 0);
  const areFew = low + last - high <= most && strayRows <= Math.max(most, FEW.rowShare * values.length);
  return areFew ? [sorted[low], sorted[high]] : [sorted[0], sorted[last]];
}

/** For each of `rows`, 1 if it is stray. */
export function markStrays({ axes, coordinates }: Selection, rows: Int32Array): Uint8Array {
  const isStray = new Uint8Array(rows.length);
  if (rows.length < VALUES_A_STRAY) return isStray;
  let isWorldwide = false;
  axes.forEach((axis, d) => {
    const values = valuesOf(coordinates[d], rows, axis);
    const [low, high] = bulkOf(values);
    if (axis.kind === "longitude") isWorldwide = high - low > WORLDWIDE;
    if (isWorldwide && d < 2) return;
    for (let i = 0; i < rows.length; i++) if (values[i] < low || values[i] > high) isStray[i] = 1;
  });
  return isStray;
}
