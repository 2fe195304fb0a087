/** Cuts a recording into tiles without regard to which neuron fired, and counts those that a fit could choose from. */

/** Tiles are alike if their ranks by how busy they are lie within this ratio. */
const ALIKE = 2;

/** For each number up to one above `most`: how many of the counts reach it. */
function numbersAtLeast(counts: Iterable<number>, most: number): Int32Array {
  const numbers = new Int32Array(most + 2);
  for (const count of counts) numbers[count]++;
  for (let count = most - 1; count >= 0; count--) numbers[count] += numbers[count + 1];
  return numbers;
}

/** How busy each tile is: the most spikes within `reach` of one of its own. A burst on a border counts whole. */
function busiestMoments(times: Float64Array, tileOf: (time: number) => number, reach: number): Map<number, number> {
  const counts = new Map<number, number>();
  let [first, last] = [0, 0];
  for (const time of times) {
    while (times[first] < time - reach) first++;
    while (last < times.length && times[last] <= time + reach) last++;
    counts.set(tileOf(time), Math.max(last - first, counts.get(tileOf(time)) ?? 0));
  }
  return counts;
}

/**
 * For each of `chosen`, the number of tiles about as busy as its own, for each of those that was chosen. `times`
 * are in order.
 *
 * Where the fit takes one tile in m for its order, a p-value of that tile is too small by at most m. A population
 * burst is taken for its number of spikes, whatever their order, and its m is near 1.
 */
export function tilesForEachChosen(
  times: Float64Array,
  chosen: readonly number[],
  length: number,
  reach: number,
): number[] {
  const tileOf = (time: number): number => Math.floor(time / length);
  const counts = busiestMoments(times, tileOf, reach);
  const ranked = Int32Array.from(counts.values()).sort().reverse();
  // A middle may fall in a tile without spikes.
  const own = chosen.map((time) => counts.get(tileOf(time)) ?? ranked[ranked.length - 1]);
  const [offered, taken] = [ranked, own].map((members) => numbersAtLeast(members, ranked[0]));
  return own.map((count) => {
    const rank = (offered[count + 1] + offered[count]) / 2;
    const most = ranked[Math.floor(rank / ALIKE)];
    const least = ranked[Math.min(ranked.length, Math.ceil(rank * ALIKE)) - 1];
    return Math.max(1, (offered[least] - offered[most + 1]) / (taken[least] - taken[most + 1]));
  });
}
