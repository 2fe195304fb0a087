// Replicates with what is tied to the data's own coordinates: a map, a rhythm and the globe.
import { expect, it } from "vitest";
import { adjustedRandIndex } from "../../src/analysis/agreement.ts";
import { fit } from "../../src/fit/fit.ts";
import { parseJsonConfig } from "../../src/io/json-config.ts";
import { Random } from "../../src/math/random.ts";
import { predictIntensity } from "../../src/predict/index.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { pattern } from "../regions/patterns.ts";
import { startChain } from "../support/chains.ts";
import { clustersOf, enumerate, expectMeans, indicators } from "../support/enumerate.ts";
import { gaussianPosterior } from "../support/gaussian.ts";

const SHORT = { replicate: "plot", chains: 1, warmup: 60, samples: 40, backend: "cpu", repeats: "off" };

it("reads one map at each plot's own place, and scales it over all of them", async () => {
  const data = { plot: ["a", "a", "a", "b", "b"], x: [0.2, 0.4, 0.9, 2.3, 3.6] };
  const [values, replicateWindows] = [[1, 50, 2, 6], { a: [[0, 1]], b: [[2, 4]] }];
  const fixed = {
    eventRate: 1,
    weightShape: 2,
    weightRate: 1,
    backgroundRate: 1,
    covariance: { dof: 4, scale: [[0.5]] },
  };
  const atUnitRate = gaussianPosterior(
    data.x.map((x) => [x]),
    fixed,
  );
  // The map's mean over the two windows is 3. The cell between them has no say.
  const exact = enumerate(5, true, (labels) =>
    clustersOf(labels).some((members) => members.some((i) => data.plot[i] !== data.plot[members[0]]))
      ? -Infinity
      : data.x.reduce(
          (total, x, i) => total + (labels[i] < 0 ? Math.log(values[Math.floor(x)] / 3) : 0),
          atUnitRate(labels),
        ),
  );
  const background = { grid: { window: [[0, 4]], values } };
  const settings = { ...fixed, replicate: "plot", replicateWindows, background, edges: "ignore", repeats: "off" };
  const { chain, labels } = await startChain(data, settings);
  await expectMeans(() => chain.step().then(() => indicators(labels())), exact, 8000);
});

it("learns one rhythm from recordings that start at different phases", async () => {
  const random = new Random(1);
  const replicateWindows = { a: [[0, 20]], b: [[100.5, 120]], c: [[7.25, 30]] };
  const rateAt = (x) => (x % 1 < 0.5 ? 27 : 3);
  const rows = Object.entries(replicateWindows).flatMap(([plot, [[low, high]]]) =>
    Array.from({ length: random.poisson(27 * (high - low)) }, () => ({
      plot,
      x: low + (high - low) * random.uniform(),
    })).filter(({ x }) => 27 * random.uniform() < rateAt(x)),
  );
  const background = { rhythm: { period: 1, cells: 2 } };
  const result = await fit(rows, { ...SHORT, replicateWindows, background, eventRate: 1e-6, edges: "ignore" });
  const at = { plot: ["a", "a", "b", "b", "c", "c"], x: [3.2, 3.7, 110.2, 110.7, 8.2, 8.7] };
  const found = await predictIntensity(result, at, { part: "background" });
  for (const [i, x] of at.x.entries()) expect(Math.abs(Math.log(found[i] / rateAt(x)))).toBeLessThan(0.3);
});

it("fits replicates that each span most of the globe", async () => {
  const rows = [1, 2, 3].flatMap((plot) => {
    const { x, y, truth } = pattern({ seed: plot, background: 40, clusters: 5 });
    return Array.from(truth, (own, i) => ({
      plot,
      longitude: 170 * x[i] - 20 * plot,
      latitude: 100 * y[i] - 50,
      own: own && 10 * plot + own,
    }));
  });
  const { points, events } = await fit(
    rows.map(({ own, ...row }) => row),
    SHORT,
  );
  expect(
    adjustedRandIndex(
      points.cluster,
      rows.map(({ own }) => own),
    ),
  ).toBeGreaterThan(0.8);
  expect(new Set(events.replicate).size).toBe(3);
});

it("keeps the window of a replicate called __proto__ through config.json", () => {
  const rows = ["__proto__", "b"].flatMap((plot, k) => {
    const { x, y } = pattern({ seed: 1 + k, background: 40, clusters: 0 });
    return Array.from(x, (_, i) => ({ plot, x: x[i] + 5 * k, y: y[i] }));
  });
  const { config, dataset } = prepareProblem(rows, SHORT);
  const stored = parseJsonConfig(new TextEncoder().encode(JSON.stringify(config)), "config.json");
  const fewer = rows.filter((_, row) => row % 2 === 0);
  expect(prepareProblem(fewer, stored).dataset.domain.replicates.regions.map(({ box }) => box)).toEqual(
    dataset.domain.replicates.regions.map(({ box }) => box),
  );
});
