/** Agreement scores and co-occupancy, against plain sums over all pairs of points. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { adjustedRandIndex, coOccupancyAccuracy } from "../../src/analysis/agreement.ts";
import { CoOccupancyCounter, coOccupancyMatrix } from "../../src/analysis/co-occupancy.ts";

const labelling = fc.int32Array({ min: -1, max: 3, minLength: 10, maxLength: 10 });

test("agreement scores equal their definitions by pairs", () => {
  const property = fc.property(labelling, labelling, (a, b) => {
    const pairs = [0, 0, 0, 0];
    for (let i = 0; i < 10; i++) {
      for (let j = 0; j < i; j++) pairs[2 * Number(a[i] === a[j]) + Number(b[i] === b[j])]++;
    }
    const [neither, second, first, both] = pairs;
    const scale = (both + first) * (first + neither) + (both + second) * (second + neither);
    expect(adjustedRandIndex(a, b)).toBeCloseTo(scale === 0 ? 1 : (2 * (both * neither - first * second)) / scale, 12);
    expect(coOccupancyAccuracy(a, b)).toBeCloseTo((10 + 2 * (both + neither)) / 100, 12);
  });
  fc.assert(property, { seed: 1 });
});

test("trivial partitions agree with themselves, and unequal lengths are refused", () => {
  for (const labels of [[], [4], [1, 1, 1], [1, 2, 3]]) {
    expect([adjustedRandIndex(labels, labels), coOccupancyAccuracy(labels, labels)]).toEqual([1, 1]);
  }
  expect(() => adjustedRandIndex([1], [1, 2])).toThrow("1 and 2 points");
});

test("co-occupancy pools chains, restored ones too, and the background shares no cluster", () => {
  const draws = fc.array(labelling, { minLength: 1 });
  const points = [7, 2, 3, 9];
  const count = (counter, chain) => {
    for (const labels of chain) counter.add(labels);
    return counter.snapshot();
  };
  const property = fc.property(draws, draws, draws, (start, rest, other) => {
    const resumed = CoOccupancyCounter.restore(count(new CoOccupancyCounter(points), start));
    const matrix = coOccupancyMatrix([count(resumed, rest), count(new CoOccupancyCounter(points), other)]);
    const all = [...start, ...rest, ...other];
    const share = (i, j) => all.filter((labels) => labels[i] >= 0 && labels[i] === labels[j]).length / all.length;
    expect(matrix).toEqual(points.map((i) => Float64Array.from(points, (j) => share(i, j))));
  });
  fc.assert(property, { seed: 2 });
});
