import { expect, it } from "vitest";
import { Random } from "../../src/math/random.ts";
import { linksToMainshocks } from "../../src/parts/kernel/omori/mainshocks.ts";

/** Each quake is [x, y, time, magnitude, label, pattern]. */
function linksOf(quakes) {
  const dataset = {
    positions: Float64Array.from(quakes.flatMap((quake) => quake.slice(0, 3))),
    rows: Int32Array.from(quakes.keys()),
    factors: [
      { offset: 0, width: 2 },
      { offset: 2, width: 1 },
    ],
  };
  const fit = { spec: { offset: 2 }, dataset, fitted: { labels: Int32Array.from(quakes, (quake) => quake[4]) } };
  const patterns = Int32Array.from(quakes, (quake) => quake[5] ?? 0);
  return linksToMainshocks(fit, { text: (row) => String(quakes[row][3]) }, patterns);
}

/** Cluster 1: twelve quakes of magnitude 3 or so around (0.5, 0.5). */
const aftershocksFrom = (start) =>
  Array.from({ length: 12 }, (_, i) => [0.4 + 0.02 * i, 0.6 - 0.02 * i, start + 1e-4 * i, 3 + i / 100, 1]);

it("joins aftershocks to the cluster that holds their mainshock", () => {
  const foreshock = [0.5, 0.5, 0.29, 2, 2];
  expect(linksOf([...aftershocksFrom(0.3), foreshock, [0.5, 0.5, 0.2999, 7, 2]])).toEqual([[0, 1]]);
});

it.each([
  ["is smaller than one of them", [0.5, 0.5, 0.2999, 3.1, 2]],
  ["has no magnitude", [0.5, 0.5, 0.2999, "", 2]],
  ["lies elsewhere", [0.5, 0.7, 0.2999, 7, 2]],
  ["comes after their first", [0.5, 0.5, 0.3001, 7, 2]],
  ["comes long before", [0.5, 0.5, 0.28, 7, 2]],
  ["is in another replicate", [0.5, 0.5, 0.2999, 7, 2, 1]],
  ["is background", [0.5, 0.5, 0.2999, 7, 0]],
])("joins them to no quake that %s", (_, quake) => {
  expect(linksOf([...aftershocksFrom(0.3), quake])).toEqual([]);
});

it.each([3, 40])("joins about one cluster in a hundred to one of %d larger quakes at random times", (count) => {
  const [random, trials] = [new Random(1), 5000];
  let joined = 0;
  for (let trial = 0; trial < trials; trial++) {
    const others = Array.from({ length: count }, () => [0.5, 0.5, random.uniform(), 5, 2]);
    joined += linksOf([...aftershocksFrom(random.uniform()), ...others]).length;
  }
  expect(Math.abs(joined - 0.01 * trials)).toBeLessThan(4 * Math.sqrt(0.01 * trials));
});
