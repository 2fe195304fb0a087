// Steady sources on the globe, and under a greatest width, against an enumeration of both kinds of event.
import { describe, it } from "vitest";
import { sum } from "../../src/math/arrays.ts";
import { EARTH_RADIUS_KM } from "../../src/process/axes.ts";
import { clustersOf, expectMeans, indicators, logClusterPrior, partitions } from "../support/enumerate.ts";
import { logGaussianMarginal } from "../support/gaussian.ts";
import { integrateCentre, wishartAbout } from "../support/globe.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";
import { startWithSources } from "./support.ts";

const diagonal = (...values) => values.map((value, i) => values.map((_, j) => (i === j ? value : 0)));

function remembered(compute) {
  const known = new Map();
  return (rows) => known.get(`${rows}`) ?? known.set(`${rows}`, compute(rows)).get(`${rows}`);
}

/** Every rate is fixed. `statistic` is given the labels and the number of sources. */
function exactMeans(count, { settings, sources, logCluster, logSource }, statistic) {
  const ofCluster = remembered((rows) => logClusterPrior(rows.length, settings) + logCluster(rows));
  const ofSource = remembered((rows) => logClusterPrior(rows.length, sources) + logSource(rows));
  let [means, total] = [undefined, 0];
  for (const labels of partitions(count, true)) {
    const rest = labels.flatMap((label, row) => (label < 0 ? [row] : []));
    for (const inner of partitions(rest.length, true)) {
      const own = clustersOf(inner).map((members) => members.map((i) => rest[i]));
      const logEven = inner.filter((label) => label < 0).length * Math.log(settings.backgroundRate);
      const weight = Math.exp(sum(clustersOf(labels).map(ofCluster)) + sum(own.map(ofSource)) + logEven);
      means = statistic(labels, own.length).map((value, i) => (means?.[i] ?? 0) + weight * value);
      total += weight;
    }
  }
  return means.map((value) => value / total);
}

it("matches the enumerated posterior on the globe, across the date line", async () => {
  const data = { longitude: [178, -177, 175, -168], latitude: [62, 64, 66, 58], time: [1, 1.3, 2.6, 1.1] };
  const unit = 1 / (0.1 * EARTH_RADIUS_KM) ** 2;
  const covariance = { dof: 6, scale: diagonal(3e5, 3e5, 0.6) };
  const rates = { eventRate: 0.15 * unit, weightShape: 2, weightRate: 1, backgroundRate: 0.03 * unit };
  const window = [
    [150, 210],
    [45, 80],
    [0, 3],
  ];
  const settings = { ...rates, covariance, window, time: "time", evenAlong: ["time"], geographic: true };
  const sources = { eventRate: 0.3 * unit, weightShape: 1, weightRate: 0.5, dof: 5, scale: 5e5 };
  const about = (names, shape) => (rows) =>
    integrateCentre(
      rows.map((row) => names.map((name) => data[name][row])),
      wishartAbout(shape),
      15,
    ).logMarginal;
  const logPlaces = about(["longitude", "latitude"], { dof: 5, scale: diagonal(5e5, 5e5) });
  const logSource = (rows) => logPlaces(rows) - rows.length * Math.log(3);
  const statistic = (labels, count) => [...indicators(labels), ...[0, 1, 2].map((own) => +(own === count))];
  const exact = exactMeans(
    4,
    { settings, sources, logCluster: about(Object.keys(data), covariance), logSource },
    statistic,
  );
  const { chain, dataset } = await startWithSources(data, settings, sources);
  const next = async () => {
    await chain.step();
    const { partition, background } = chain.state;
    const labels = data.time.map((_, row) => partition.labels[dataset.rows.indexOf(row)]);
    return statistic(labels, background.sources.logWeights.length);
  };
  await expectMeans(next, exact, 8000);
});

/** What is reported: a cluster whose drawn width is over the greatest counts as background. */
async function expectNarrowClusters(sampler, backend, draws) {
  const x = [0.5, 0.56, 0.7, 1.3];
  const [maxWidth, covariance] = [0.12, { dof: 4, scale: [[0.04]] }];
  const rates = { eventRate: 1.5, weightShape: 2, weightRate: 1, backgroundRate: 0.3 };
  const settings = { ...rates, covariance, maxWidth, coords: ["x"], window: [[0, 2]] };
  const sources = { eventRate: 0.7, weightShape: 1, weightRate: 0.5, dof: 4, scale: 0.4 };
  const marginalOf = (shape) => (rows) =>
    logGaussianMarginal(
      rows.map((row) => [x[row]]),
      shape,
    );
  // The precision has a gamma posterior, which is summed over a grid.
  const chanceOfNarrow = remembered((rows) => {
    const middle = sum(rows.map((row) => x[row])) / rows.length;
    const [shape, rate] = [(4 + rows.length - 1) / 2, (0.04 + sum(rows.map((row) => (x[row] - middle) ** 2))) / 2];
    const precisions = Array.from({ length: 20_000 }, (_, i) => (i + 0.5) / (1000 * maxWidth ** 2));
    const weights = precisions.map((precision) => precision ** (shape - 1) * Math.exp(-rate * precision));
    return sum(weights.slice(1000)) / sum(weights);
  });
  const exact = exactMeans(
    x.length,
    { settings, sources, logCluster: marginalOf(covariance), logSource: marginalOf({ dof: 4, scale: [[0.4]] }) },
    (labels) => {
      const chances = clustersOf(labels).map(chanceOfNarrow);
      const clustered = labels.map((label) => (label < 0 ? 0 : chances[label]));
      return [sum(chances), 1 - sum(clustered) / x.length, ...clustered];
    },
  );
  const schedule = { sampler, backend, samples: draws, thin: 1, saveDraws: true };
  const { chain, dataset, backends } = await startWithSources({ x }, { ...settings, ...schedule }, sources);
  while (!chain.isDone) await chain.step();
  await chain.sync();
  const { trace, labels } = chain.record();
  chain.dispose();
  backends.close?.();
  let draw = -1;
  const next = () => [
    trace.clusters[++draw],
    trace.backgroundShare[draw],
    ...x.map((_, row) => +(labels[draw][dataset.rows.indexOf(row)] >= 0)),
  ];
  await expectMeans(next, exact, draws, 0.04);
}

describe("the clusters under a greatest width match the enumerated posterior", () => {
  it.each(["conditional", "parallel"])("under %s", (sampler) => expectNarrowClusters(sampler, "cpu", 8000));
});

describeOnOneAdapter("the clusters under a greatest width", () => {
  it("match the enumerated posterior", () => expectNarrowClusters("parallel", "gpu", 1600), 300_000);
});
