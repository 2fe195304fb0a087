import { describe, it } from "vitest";
import { logGamma, logSumExp } from "../../src/math/special.ts";
import { expectSharedCase, startChain } from "../support/chains.ts";
import { clustersOf, enumerate, expectMeans, indicators } from "../support/enumerate.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";
import { logBackgrounds, logMarks, logPosterior, logTimes, RATES, SETTINGS, SMALL } from "./support.ts";

const SAMPLERS = ["collapsed", "conditional", "rjmcmc"];
const FIXED = { eventWidth: 0.8, wordConcentration: 3, authorConcentration: 0.7 };
const MARKS = { wordConcentration: 3, authorEach: 0.7 };
const fixedPosterior = () =>
  enumerate(6, true, (labels) => logPosterior(labels, (points) => logTimes(points, 0.8) + logMarks(points, MARKS)));

async function expectChain(settings, exact, draws, mostError = 0.02) {
  const { chain, labels, backends } = await startChain(SMALL, { ...SETTINGS, ...settings });
  const next = async () => {
    await chain.step();
    return indicators(labels());
  };
  for (let sweep = 0; sweep < 100; sweep++) await next();
  await expectMeans(next, exact, draws, mostError);
  chain.dispose();
  await backends.close();
}

describe("the paper's Poisson words", () => {
  for (const sampler of SAMPLERS) {
    it(`match the shared posterior with ${sampler}`, async (context) => {
      await expectSharedCase(context, "documents", { sampler, backend: "cpu", samples: 16_000 });
    });
  }
});

describe("the default word model with background", () => {
  for (const sampler of SAMPLERS) {
    for (const backend of ["cpu", "reference"]) {
      it(`matches an enumeration with ${sampler} on ${backend}`, async () => {
        await expectChain({ ...FIXED, sampler, backend }, fixedPosterior(), 6000);
      });
    }
  }

  // Each learned parameter is integrated over a grid of its logarithm, with the others fixed.
  const gamma = (shape, rate) => (value) => shape * Math.log(value) - rate * value;
  it.each([
    {
      name: "the width",
      settings: { ...FIXED, eventWidth: undefined },
      // From half the least gap between times to a quarter of the window.
      range: [0.25, 2.5],
      logCluster: (points, width) => logTimes(points, width) + logMarks(points, MARKS),
    },
    {
      name: "the word concentration",
      settings: { ...FIXED, wordConcentration: { shape: 2, rate: 0.3 } },
      range: [0.01, 80],
      logPrior: gamma(2, 0.3),
      logCluster: (points, wordConcentration) =>
        logTimes(points, 0.8) + logMarks(points, { ...MARKS, wordConcentration }),
    },
    {
      name: "the author concentration",
      settings: { ...FIXED, authorConcentration: undefined },
      range: [0.1, 1e6],
      logCluster: (points, authorTotal) =>
        logTimes(points, 0.8) + logMarks(points, { wordConcentration: 3, authorTotal }),
    },
  ])("matches an enumeration when $name is learned", async ({ settings, range, logPrior = () => 0, logCluster }) => {
    const grid = Array.from({ length: 40 }, (_, i) => range[0] * (range[1] / range[0]) ** ((i + 0.5) / 40));
    const exact = enumerate(6, true, (labels) =>
      logSumExp(grid.map((value) => logPrior(value) + logPosterior(labels, (points) => logCluster(points, value)))),
    );
    await expectChain(settings, exact, 12_000);
  });
});

describeOnOneAdapter("the default word model", () => {
  it("matches an enumeration with conditional", async () => {
    await expectChain({ ...FIXED, sampler: "conditional", backend: "gpu" }, fixedPosterior(), 2400, 0.03);
  });
});

describe("the baseline", () => {
  it("matches an enumeration of one event in each period", async () => {
    const [lengths, periodOf] = [[4, 4, 2], (point) => Math.floor(SMALL.time[point] / 4)];
    const { weightShape, weightRate } = RATES;
    const exact = enumerate(6, true, (labels) => {
      const clusters = clustersOf(labels);
      const periods = clusters.map(([point]) => periodOf(point));
      const isAllowed = clusters.every((points, k) => points.every((point) => periodOf(point) === periods[k]));
      if (!isAllowed || new Set(periods).size < periods.length) return -Infinity;
      return clusters.reduce((total, points, k) => {
        const n = points.length;
        const logWeight = logGamma(n + weightShape) - logGamma(weightShape) - n * Math.log(1 + weightRate);
        return total + logWeight - n * Math.log(lengths[periods[k]]) + logMarks(points, MARKS);
      }, logBackgrounds(labels));
    });
    await expectChain({ ...FIXED, period: 4 }, exact, 12_000);
  });
});
