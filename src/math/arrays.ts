/** Helpers for typed arrays that grow, and for plain summaries of them. */

type NumericArray = Float64Array | Float32Array | Int32Array | Uint32Array | Uint16Array | Uint8Array;

/** `array` if it holds `length` values already, or else a copy with room for them and half as many again. */
export function withRoom<T extends NumericArray>(array: T, length: number): T {
  if (array.length >= length) return array;
  const larger = new (array.constructor as new (length: number) => T)(Math.max(length, Math.ceil(array.length * 1.5)));
  larger.set(array);
  return larger;
}

/** 0, 1, …, count - 1. */
export function indices(count: number): Int32Array {
  const values = new Int32Array(count);
  for (let i = 0; i < count; i++) values[i] = i;
  return values;
}

/** For each value of distinct whole numbers from 0, its place among them. */
export function placesOfValues(values: Int32Array): Int32Array {
  const places = new Int32Array(values.reduce((bound, value) => Math.max(bound, value + 1), 0));
  for (let place = 0; place < values.length; place++) places[values[place]] = place;
  return places;
}

/** The parts one after another, in a new array. */
export function concatenated<T extends NumericArray>(
  type: new (length: number) => T,
  parts: readonly ArrayLike<number>[],
): T {
  const values = new type(parts.reduce((total, { length }) => total + length, 0));
  for (let part = 0, at = 0; part < parts.length; at += parts[part++].length) values.set(parts[part], at);
  return values;
}

/** The values at some places. */
export function picked(values: ArrayLike<number>, places: ArrayLike<number>): Float64Array {
  const own = new Float64Array(places.length);
  for (let i = 0; i < own.length; i++) own[i] = values[places[i]];
  return own;
}

/** For each code below `count`, the rows that have it, in their order. `codes` has one for each of `rows`. */
export function rowsByCode(rows: Int32Array, codes: ArrayLike<number>, count: number): Int32Array[] {
  const sizes = new Int32Array(count);
  for (let i = 0; i < rows.length; i++) sizes[codes[i]]++;
  const lists = Array.from(sizes, (size) => new Int32Array(size));
  for (let i = rows.length - 1; i >= 0; i--) lists[codes[i]][--sizes[codes[i]]] = rows[i];
  return lists;
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function mean(values: ArrayLike<number>): number {
  return sum(values) / values.length;
}

/** The smallest and the largest value. */
export function extent(values: ArrayLike<number>): [number, number] {
  let low = Infinity;
  let high = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  return [low, high];
}

/** A quantile of sorted values, interpolated as R does by default. */
export function quantileOfSorted(sorted: ArrayLike<number>, probability: number): number {
  const position = (sorted.length - 1) * probability;
  const below = Math.floor(position);
  return below === position ? sorted[below] : sorted[below] + (position - below) * (sorted[below + 1] - sorted[below]);
}

/** Each value plus all those before it. */
export function cumulativeSums(values: Float64Array): Float64Array {
  const sums = values.slice();
  for (let i = 1; i < sums.length; i++) sums[i] += sums[i - 1];
  return sums;
}

/** As `values.filter`, which is several times slower on typed arrays. */
export function filtered(values: Int32Array, isKept: (value: number, place: number) => boolean): Int32Array {
  const kept = new Int32Array(values.length);
  let count = 0;
  for (let i = 0; i < values.length; i++) if (isKept(values[i], i)) kept[count++] = values[i];
  return count < kept.length ? kept.slice(0, count) : kept;
}

/** The first place from `low` up to `high` whose value is at least `bound`, or `high`. */
export function firstAtLeast(sorted: Float64Array | Int32Array, low: number, high: number, bound: number): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < bound) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Likewise for a value above `bound`. */
export function firstAbove(sorted: Float64Array, low: number, high: number, bound: number): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] > bound) high = middle;
    else low = middle + 1;
  }
  return low;
}
