/** The streaming point estimate, on made-up chains whose right answer is known. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { estimateClusters } from "../../src/analysis/estimate/estimate.ts";
import { LabelTally } from "../../src/analysis/estimate/tally.ts";
import { indices } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";

/** Tallies draws of `drawLabels`, with the slots shuffled each time. The one feature is `featureOf(cluster)`. */
function runChain(draws, drawLabels, { seed = 1, featureOf = (cluster, _random) => cluster } = {}) {
  const random = new Random(seed);
  let tally = null;
  for (let draw = 0; draw < draws; draw++) {
    const labels = drawLabels(random, draw);
    tally ??= new LabelTally(labels.length, 1);
    const slots = indices(Math.max(...labels) + 3);
    random.shuffle(slots);
    const features = new Float64Array(slots.length).fill(Number.NaN);
    for (const cluster of new Set(labels)) if (cluster >= 0) features[slots[cluster]] = featureOf(cluster, random);
    const shuffled = Int32Array.from([...labels, 0], (label) => (label < 0 ? -1 : slots[label]));
    tally.add(shuffled, slots.length, features);
  }
  return tally.snapshot();
}

const blocks = (...runs) => runs.flatMap(([label, length]) => new Array(length).fill(label));
const fourChains = (draws, drawLabels) => [1, 2, 3, 4].map((seed) => runChain(draws, drawLabels, { seed }));
const sizesOf = (estimate) => estimate.clusters.map((cluster) => cluster.size);

test("noisy draws give back the clusters, largest first, with exact frequencies", () => {
  const truth = blocks([0, 10], [-1, 15], [1, 30], [2, 20]);
  const hits = new Array(truth.length).fill(0);
  const estimate = estimateClusters(
    fourChains(100, (random) =>
      truth.map((label, point) => {
        const drawn = random.uniform() < 0.8 ? label : random.integer(4) - 1;
        hits[point] += Number(drawn === label);
        return drawn;
      }),
    ),
  );
  expect([...estimate.labels]).toEqual(blocks([3, 10], [0, 15], [1, 30], [2, 20]));
  expect(estimate.probability).toEqual(Float32Array.from(hits, (count) => count / 400));
  expect(estimate.clusters.map(({ support, mean, sd }) => [support, mean[0], sd[0]])).toEqual([
    [1, 1, 0],
    [1, 2, 0],
    [1, 0, 0],
  ]);
});

test.each([
  [0.3, [40]],
  [0.7, [22, 18]],
])("a split that recurs in %f of the draws keeps its identity", (share, sizes) => {
  const chains = fourChains(300, (random) => blocks([0, 22], [Number(random.uniform() < share), 18]));
  const estimate = estimateClusters(chains);
  expect(chains.map((chain) => chain.identityCount)).toEqual([2, 2, 2, 2]);
  expect(sizesOf(estimate)).toEqual(sizes);
  expect(estimate.probability[39]).toBeCloseTo(0.7, 1);
});

test("a flickering cluster keeps its identity through long absences", () => {
  const chain = runChain(1000, (_, draw) => blocks([-1, 5], [draw % 250 < 150 ? 0 : -1, 8]));
  const estimate = estimateClusters([chain]);
  expect(estimate.clusters).toMatchObject([{ size: 8, support: 0.6 }]);
  expect(estimate.backgroundProbability[12]).toBeCloseTo(0.4, 6);
});

test("points are disputed if chains differ on them, and stuck if no chain wavers", () => {
  const chainWith = (shares) =>
    runChain(100, (_, draw) => [...blocks([0, 20]), ...shares.map((share) => (draw < 100 * share ? 0 : -1))]);
  const estimate = estimateClusters([chainWith([1, 0.97, 0.9, 0.7]), chainWith([0, 0.02, 0.2, 0.4])]);
  expect(estimate).toMatchObject({ disputedPoints: 3, stuckPoints: 2 });
});

test("a point torn between two clusters does not become background", () => {
  const torn = blocks([0, 10], [1, 9], [-1, 11]);
  const estimate = estimateClusters([runChain(120, (_, draw) => blocks([0, 12], [1, 10], [torn[draw % 30], 1]))]);
  expect(estimate.labels[22]).toBe(1);
  expect(estimate.probability[22]).toBeCloseTo(1 / 3, 6);
});

test("a split in a minority of draws leaves no fragment", () => {
  // The last point's most frequent cluster is the part that splits off in 4 draws of 10.
  const last = [2, 2, 2, 2, 0, 0, 0, 1, 1, 1];
  const drawLabels = (_, draw) => blocks([0, 20], [draw % 10 < 4 ? 2 : 0, 6], [1, 15], [last[draw % 10], 1]);
  expect(estimateClusters([runChain(200, drawLabels)]).clusters).toHaveLength(2);
});

test("passing clumps in noise make no cluster, and their identities are recycled", () => {
  const clumps = (random) => {
    const labels = new Array(300).fill(-1);
    for (let clump = 0; clump < 40; clump++) labels[random.integer(300)] = clump;
    for (let clump = 40; clump < 44; clump++) {
      const start = random.integer(280);
      for (let i = 0; i < 6; i++) labels[start + random.integer(20)] = clump;
    }
    return labels;
  };
  const chains = [runChain(500, clumps), runChain(2000, clumps, { seed: 2 })];
  expect(estimateClusters(chains).clusters).toEqual([]);
  expect(chains[1].identityCount).toBeLessThan(1.2 * chains[0].identityCount);
});

test("features near 1e9 are pooled over chains after alignment", () => {
  const chains = [0, 1].map((chain) => {
    let draw = 0;
    return runChain(100, () => [0, 0, 0], { featureOf: () => 1e9 + 50 * chain + (draw++ % 2 ? 0.003 : -0.003) });
  });
  const alignFeatures = (chain, means) => means.set(means.map((value) => value - 49.992 * chain));
  const [{ mean, sd }] = estimateClusters(chains, { alignFeatures }).clusters;
  expect(mean[0]).toBeCloseTo(1e9 + 0.004, 5);
  expect(sd[0]).toBeCloseTo(0.005, 5);
  expect(estimateClusters(chains).clusters[0].sd[0]).toBeCloseTo(25, 4);
});

test("100,000 draws do not overflow, and a shorter run needs 20 bytes a point", () => {
  const tally = new LabelTally(3, 0);
  const { identities, counts, backgroundCounts } = tally.snapshot();
  expect(identities.byteLength + counts.byteLength + backgroundCounts.byteLength).toBe(60);
  const labels = Int32Array.of(0, 0, -1);
  for (let draw = 0; draw < 100_000; draw++) tally.add(labels, 1, new Float64Array(0));
  expect([...estimateClusters([tally.snapshot()]).probability]).toEqual([1, 1, 1]);
});

const drawsFrom = (lowest) =>
  fc.array(fc.int32Array({ min: lowest, max: 7, minLength: 12, maxLength: 12 }), {
    minLength: 1,
    maxLength: 150,
    size: "max",
  });

function addAll(tally, draws) {
  for (const labels of draws) tally.add(labels, 8, Float64Array.from(labels, Math.sin));
  return tally.snapshot();
}

test("a restored tally goes on exactly as an unbroken one", () => {
  const property = fc.property(drawsFrom(-1), drawsFrom(-1), (before, after) => {
    const saved = structuredClone(addAll(new LabelTally(12, 1), before));
    expect(addAll(LabelTally.restore(saved), after)).toEqual(addAll(new LabelTally(12, 1), [...before, ...after]));
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

test("with no background, every point gets a cluster", () => {
  const property = fc.property(fc.array(drawsFrom(0), { minLength: 1, maxLength: 3 }), (chains) => {
    const estimate = estimateClusters(chains.map((draws) => addAll(new LabelTally(12, 1), draws)));
    expect(Math.min(...estimate.labels)).toBe(1);
    expect(estimate.probability.every((value) => value > 0 && value <= 1)).toBe(true);
    const counted = estimate.clusters.map((_, index) => estimate.labels.filter((label) => label === index + 1).length);
    expect(sizesOf(estimate)).toEqual(counted.toSorted((a, b) => b - a));
  });
  fc.assert(property, { seed: 2, numRuns: 100 });
});

test("tallies that cannot be pooled are refused", () => {
  expect(() => estimateClusters([new LabelTally(2, 0).snapshot()])).toThrow("at least one draw");
  expect(() => estimateClusters([runChain(1, () => [0]), runChain(1, () => [0, 0])])).toThrow("different points");
});
