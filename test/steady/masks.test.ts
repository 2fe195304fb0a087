// Steady sources under masks that hide a place for part of the time, against an enumeration with their visible masses.
import { describe, expect, it } from "vitest";
import { fit } from "../../src/fit/fit.ts";
import { mean, sum } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { logGamma, normalCdf } from "../../src/math/special.ts";
import { logTimeMarginal } from "../omori/support.ts";
import { clustersOf, expectMeans, indicators, logClusterPrior, partitions } from "../support/enumerate.ts";
import { startWithSources } from "./support.ts";

const DATA = { x: [0.5, 0.52, 0.62, 1.3], time: [1, 1.3, 1.9, 1.1] };
const [WEST, SIDE, SPAN] = [-1, 4, 3];
const CLUSTERS = { eventRate: 0.25, weightShape: 2, weightRate: 1 };
const EVEN = { shape: 2, rate: 15 };
/** Widths are all but fixed. */
const FIRM = 1e5;
const SD = { source: 0.25, x: 0.02, time: 0.25 };
const STEADY = { eventRate: { shape: 3, rate: 3 }, weightShape: 1, weightRate: 0.25 };

const grid = (from, to, count) => Array.from({ length: count }, (_, i) => from + ((to - from) * (i + 0.5)) / count);
const normal = (gap, sd) => Math.exp(-0.5 * (gap / sd) ** 2) / (sd * Math.sqrt(2 * Math.PI));
const within = ([low, high], centre, sd) => normalCdf((high - centre) / sd) - normalCdf((low - centre) / sd);
const likelihood = (rows, axis, centre, sd) => rows.reduce((p, row) => p * normal(DATA[axis][row] - centre, sd), 1);
const moment = ({ shape, rate }, count, exposure) =>
  Math.exp(logGamma(shape + count) - (shape + count) * Math.log(rate + exposure));
const remembered = (compute) => {
  const known = new Map();
  return (rows) => known.get(`${rows}`) ?? known.set(`${rows}`, compute(rows)).get(`${rows}`);
};

/** `weightOf` is a cluster's. With `hasHeads`, the factor (V / M)^K is an integral over u. */
function exactMeans({ place, times }, weightOf, hasHeads) {
  const hidden = sum(times.map(([start, stop]) => stop - start));
  const volume = SIDE * SPAN - hidden * (place[1] - place[0]);
  const centres = grid(WEST, WEST + SIDE, 80);
  const masses = centres.map((centre) => 1 - (hidden / SPAN) * within(place, centre, SD.source));
  const us = [0, ...grid(-14, 10, 48).map(Math.exp)];
  const { weightRate: rate } = STEADY;
  const overCentres = (term) => us.map((u) => SIDE * mean(centres.map((centre, i) => term(centre, masses[i] + u))));
  const exposures = overCentres((_, mass) => mass / (rate + mass));
  const ofSource = remembered((rows) =>
    overCentres(
      (centre, mass) =>
        (likelihood(rows, "x", centre, SD.source) * rate * moment({ shape: 1, rate }, rows.length, mass)) /
        SPAN ** rows.length,
    ),
  );
  let [means, total] = [undefined, 0];
  for (const labels of partitions(DATA.x.length, true)) {
    const clusters = clustersOf(labels);
    const heads = hasHeads ? clusters.map((rows) => rows.reduce((a, b) => (DATA.time[b] < DATA.time[a] ? b : a))) : [];
    const rest = labels.flatMap((label, row) => (label < 0 || heads.includes(row) ? [row] : []));
    for (const inner of partitions(rest.length, true)) {
      const sources = clustersOf(inner).map((members) => ofSource(members.map((i) => rest[i])));
      const terms = us.map(
        (u, i) =>
          sources.reduce((product, weights) => product * weights[i], (u * volume) ** heads.length) *
          moment(STEADY.eventRate, sources.length, exposures[i]) *
          moment(EVEN, inner.filter((label) => label < 0).length, (1 + u) * volume),
      );
      const independent = heads.length === 0 ? terms[0] : (0.5 * sum(terms)) / Math.exp(logGamma(heads.length));
      const weight = clusters.reduce((product, rows) => product * weightOf(rows), independent);
      const values = [...indicators(labels), ...[0, 1, 2].map((count) => +(sources.length === count))];
      means = values.map((value, i) => (means?.[i] ?? 0) + weight * value);
      total += weight;
    }
  }
  return means.map((value) => value / total);
}

async function expectExact(mask, settings, exact) {
  const config = {
    ...CLUSTERS,
    coords: ["x", "time"],
    evenAlong: ["time"],
    backgroundRate: EVEN,
    window: [
      [WEST, WEST + SIDE],
      [0, SPAN],
    ],
    masks: mask.times.map((time) => ({ ranges: [mask.place, time] })),
    ...settings,
  };
  const { chain, dataset } = await startWithSources(DATA, config, {
    ...STEADY,
    dof: FIRM,
    scale: FIRM * SD.source ** 2,
  });
  const next = async () => {
    await chain.step();
    await chain.sync();
    const { partition, background } = chain.state;
    const labels = DATA.x.map((_, row) => partition.labels[dataset.rows.indexOf(row)]);
    return [...indicators(labels), ...[0, 1, 2].map((count) => +(background.sources.logWeights.length === count))];
  };
  await expectMeans(next, exact, 25_000);
}

describe("steady sources under masks match the enumerated posterior", () => {
  it.each(["conditional", "parallel"])("where rows are seen a third of the time, under %s", (sampler) => {
    const times = [
      [0, 0.9],
      [2, 3],
    ];
    const mask = { place: [0.1, 0.9], times };
    const { eventRate, weightShape: shape, weightRate: rate } = CLUSTERS;
    // Each cluster lies wholly inside the masks' place, or wholly outside it.
    const weightOf = remembered((rows) => {
      const ofPlace = 1.2 * mean(grid(0.3, 1.5, 400).map((centre) => likelihood(rows, "x", centre, SD.x)));
      const lost = (centre) => (DATA.x[rows[0]] < 1 ? sum(times.map((time) => within(time, centre, SD.time))) : 0);
      const ofTimes = grid(0, SPAN, 100).map(
        (centre) => likelihood(rows, "time", centre, SD.time) * moment({ shape, rate }, rows.length, 1 - lost(centre)),
      );
      return (eventRate * ofPlace * SPAN * mean(ofTimes) * rate ** shape) / Math.exp(logGamma(shape));
    });
    const scale = [
      [FIRM * SD.x ** 2, 0],
      [0, FIRM * SD.time ** 2],
    ];
    return expectExact(mask, { sampler, covariance: { dof: FIRM, scale } }, exactMeans(mask, weightOf, false));
  });

  it("with sequences that start at the sources, and are too narrow to reach the mask", () => {
    const mask = { place: [1.38, 2.9], times: [[0, 2.9]] };
    const decay = { delay: 0.1, exponent: 1.3, start: -0.001 };
    const weightOf = remembered((rows) => {
      const ofPlace = 1.2 * mean(grid(0.3, 1.5, 400).map((centre) => likelihood(rows, "x", centre, SD.x)));
      const times = rows.map((row) => DATA.time[row] / SPAN);
      const logTimes = logTimeMarginal(times, decay, { steps: 120 }) - (rows.length - 1) * Math.log(SPAN);
      return ofPlace * Math.exp(logClusterPrior(rows.length, CLUSTERS) + logTimes);
    });
    const settings = {
      time: "time",
      timeShape: "omori",
      omoriDelay: decay.delay * SPAN,
      omoriExponent: decay.exponent,
      covariance: { dof: FIRM, scale: [[FIRM * SD.x ** 2]] },
    };
    return expectExact(mask, settings, exactMeans(mask, weightOf, true));
  });
});

// About one short chain in eight stays with two clusters for each place.
it("busy places that are masked most of the time come out as background", async () => {
  const side = [0, 1];
  const masks = [{ ranges: [[0.5, 1], side, [0.1, 0.9]] }];
  const settings = { time: "time", window: [side, side, side], masks, chains: 1, warmup: 150, samples: 50 };
  const counts = [];
  for (let seed = 1; seed <= 6; seed++) {
    const random = new Random(seed);
    const even = Array.from({ length: 200 }, () => [random.uniform(), random.uniform(), random.uniform()]);
    const busy = [0.2, 0.5, 0.8].flatMap((y) =>
      Array.from({ length: 150 }, () => [0.75 + 0.02 * random.normal(), y + 0.02 * random.normal(), random.uniform()]),
    );
    const [x, y, time] = [0, 1, 2].map((d) => [...even, ...busy].map((row) => row[d]));
    counts.push((await fit({ x, y, time }, { ...settings, seed })).summary.estimate.clusters);
  }
  expect(counts.filter((count) => count === 0).length).toBeGreaterThanOrEqual(3);
});
