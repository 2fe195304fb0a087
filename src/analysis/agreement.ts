/** How far two labellings of the same points agree. Every label is a class, that of the background too. */

/** Numbers of unordered pairs of distinct points that share a class. */
interface SharedPairs {
  first: number;
  second: number;
  both: number;
}

/** Counts one more point in a class, and returns how many it pairs with there. */
function join(sizes: Map<number, number>, label: number): number {
  const size = sizes.get(label) ?? 0;
  sizes.set(label, size + 1);
  return size;
}

function sharedPairs(first: ArrayLike<number>, second: ArrayLike<number>): SharedPairs {
  if (first.length !== second.length) {
    throw new RangeError(`Labellings of ${first.length} and ${second.length} points cannot be compared.`);
  }
  const pairs = { first: 0, second: 0, both: 0 };
  const firstSizes = new Map<number, number>();
  const secondSizes = new Map<number, number>();
  const table = new Map<number, Map<number, number>>();
  for (let i = 0; i < first.length; i++) {
    const row = table.get(first[i]) ?? new Map<number, number>();
    if (row.size === 0) table.set(first[i], row);
    pairs.first += join(firstSizes, first[i]);
    pairs.second += join(secondSizes, second[i]);
    pairs.both += join(row, second[i]);
  }
  return pairs;
}

/** The adjusted Rand index: 1 for the same partition, and 0 on average for unrelated ones. */
export function adjustedRandIndex(a: ArrayLike<number>, b: ArrayLike<number>): number {
  const { first, second, both } = sharedPairs(a, b);
  if (first === both && second === both) return 1;
  const expected = (first * second) / ((a.length * (a.length - 1)) / 2);
  return (both - expected) / ((first + second) / 2 - expected);
}

/** The share of all N² ordered pairs of points that both labellings put together, or both apart. */
export function coOccupancyAccuracy(a: ArrayLike<number>, b: ArrayLike<number>): number {
  const { first, second, both } = sharedPairs(a, b);
  return a.length === 0 ? 1 : 1 - (2 * (first + second - 2 * both)) / a.length ** 2;
}
