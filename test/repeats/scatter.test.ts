// A joint-distribution test of the localisation error in three dimensions, where the third axis has an error of its own.
import { expect, it } from "vitest";
import { Random } from "../../src/math/random.ts";
import { Grouping } from "../../src/models/gaussian/repeats/molecules/grouping.ts";
import { Scatter } from "../../src/models/gaussian/repeats/molecules/scatter.ts";
import { PointTree } from "../../src/process/point-tree.ts";
import { BatchMeans } from "../support/enumerate.ts";

const MOLECULES = [[0], [1, 2], [3, 4, 5, 6]];
const VARIANCES = Float64Array.of(1, 0.2, 4, 0.5, 1, 9, 2);
const UNITS = Float64Array.of(2, 5, 0.5);
const ERRORS = [
  { axes: [0, 1], start: 0.02, logSd: 0.5, least: 0.01, most: 0.06 },
  { axes: [2], start: 0.05, logSd: 0.7, least: 0.01, most: 0.1 },
];

function drawBetween(least, most, draw) {
  for (;;) {
    const value = draw();
    if (value > least && value < most) return value;
  }
}

/** Molecules at the origin, and everything else from its prior. */
function drawState(random) {
  const logNormal = (median, logSd) => () => median * Math.exp(logSd * random.normal());
  const outlierShare = drawBetween(0, 0.5, () => 1 - random.uniform() ** (1 / 19));
  const floorLogit = -2 + 1.5 * random.normal();
  const shape = drawBetween(2, 1e4, logNormal(20, 1.5));
  const errors = ERRORS.map(({ start, logSd, least, most }) => drawBetween(least, most, logNormal(start, logSd)));
  const unevenShare = random.uniform();
  const floor = 1 / (1 + Math.exp(-floorLogit));
  const rows = new Float64Array(3 * VARIANCES.length);
  const grouping = new Grouping(new PointTree(rows.slice(), 3, VARIANCES.length), rows, undefined, 3, true);
  grouping.sizes.fill(0);
  for (const members of MOLECULES) {
    const spreads = new Float64Array(3).map(() => 1 / random.gamma(shape, shape));
    if (random.uniform() > unevenShare) spreads.fill(spreads[0]);
    grouping.form(members[0], members, members.length, new Float64Array(3), spreads);
    for (const row of members) {
      const variance = ((1 - floor) * VARIANCES[row] + floor) * (random.uniform() < outlierShare ? 8 : 1);
      for (let d = 0; d < 3; d++)
        rows[3 * row + d] = (errors[d >> 1] * Math.sqrt(spreads[d] * variance) * random.normal()) / UNITS[d];
    }
  }
  const scatter = new Scatter({ variances: VARIANCES, errors: ERRORS }, UNITS);
  scatter.load(Float64Array.of(outlierShare, floorLogit, shape, ...errors, unevenShare));
  return { grouping, scatter };
}

function statistics({ grouping, scatter }) {
  const [outlierShare, floorLogit, ...positive] = scatter.values;
  const spreads = MOLECULES.flatMap(([head]) => [...grouping.spreads.subarray(3 * head, 3 * head + 3)]);
  const logs = [...positive, ...spreads].map(Math.log);
  const kinds = MOLECULES.map(([head]) => Number(grouping.isRound(head)));
  return [
    ...[outlierShare, floorLogit, ...logs, ...logs.map((log) => log * log), scatter.logDensity(grouping)],
    ...[...kinds, ...kinds.map((isRound) => isRound * scatter.spread.unevenShare)],
  ];
}

it("updates of the lateral and the axial error keep the joint distribution", () => {
  const random = new Random(1);
  const [sizes, squares] = [new Int32Array(VARIANCES.length), new Float64Array(3 * VARIANCES.length)];
  const noneLost = { count: 0, later: 0, outliers: 0, sizes, squares };
  const changes = new BatchMeans(8000);
  while (changes.count < changes.draws) {
    const state = drawState(random);
    const before = statistics(state);
    for (let round = 0; round < 3; round++) state.scatter.update(state.grouping, noneLost, random);
    changes.add(statistics(state).map((value, i) => value - before[i]));
  }
  for (let i = 0; i < changes.batches[0].length; i++) {
    const { mean, error } = changes.estimate(i);
    expect(Math.abs(mean), `statistic ${i}`).toBeLessThan(4.5 * error);
  }
});
