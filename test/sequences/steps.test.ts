import { describe, expect, it } from "vitest";
import { Random } from "../../src/math/random.ts";
import { segmentRates } from "../../src/math/segments.ts";
import { logGamma } from "../../src/math/special.ts";
import { STEP_SHAPE, StepsBackground } from "../../src/process/backgrounds/steps.ts";
import { startChain } from "../support/chains.ts";
import { expectMeans } from "../support/enumerate.ts";

const COUNTS = [1, 0, 2, 7, 0, 9, 3];
/** The gap takes all of the fifth cell and half of the sixth. */
const EXPOSURES = [1, 1, 1, 1, 0, 0.5, 1];
const RANGES = [
  [10, 14],
  [15.5, 17],
];
const DOMAIN = {
  axes: [{ name: "time", kind: "number" }],
  box: [[10, 17]],
  gaps: { intervals: { axis: 0, ranges: RANGES } },
};
const TIMES = Float64Array.from(COUNTS.flatMap((count, cell) => Array(count).fill(10.75 + cell)));
const LABELS = { labels: new Int32Array(TIMES.length).fill(-1), pointCount: TIMES.length, firstImputed: TIMES.length };

/** Each cell's mean rate and chance of starting a step, summed over all change points and a grid of levels. */
function enumerateSteps(prior) {
  const levels = typeof prior === "number" ? [prior] : Array.from({ length: 200 }, (_, i) => Math.exp(i / 20 - 4));
  const boundaries = COUNTS.length - 1;
  const means = new Float64Array(2 * COUNTS.length);
  let total = 0;
  for (let choice = 0; choice < 2 ** boundaries; choice++) {
    const starts = [...COUNTS.keys()].filter((cell) => cell === 0 || (choice >> (cell - 1)) & 1);
    for (const level of levels) {
      let log = logGamma(starts.length) + logGamma(boundaries - starts.length + 2);
      if (typeof prior !== "number") log += prior.shape * Math.log(level) - prior.rate * level;
      const rates = starts.flatMap((start, step) => {
        const within = (values) => values.slice(start, starts[step + 1]);
        const shape = within(COUNTS).reduce((a, b) => a + b, STEP_SHAPE);
        const rate = within(EXPOSURES).reduce((a, b) => a + b, STEP_SHAPE / level);
        log +=
          STEP_SHAPE * Math.log(STEP_SHAPE / level) - logGamma(STEP_SHAPE) + logGamma(shape) - shape * Math.log(rate);
        return within(COUNTS).map(() => shape / rate);
      });
      total += Math.exp(log);
      [...rates, ...COUNTS.map((_, cell) => +starts.includes(cell))].forEach((value, i) => {
        means[i] += value * Math.exp(log);
      });
    }
  }
  return means.map((value) => value / total);
}

function ratesOf(background) {
  return COUNTS.map((_, cell) => background.rateAt(Float64Array.of(10.5 + cell)));
}

describe("a background in steps", () => {
  it.each([
    ["a fixed level, from labels", 2.5, (background, random) => background.update(LABELS, random)],
    [
      "a learned level, from counts",
      { shape: 2, rate: 1 },
      ({ field }, random) => field.updateFromCounts(COUNTS, [], LABELS, random),
    ],
  ])("matches the enumerated posterior with %s", async (_, prior, update) => {
    const background = new StepsBackground(prior, DOMAIN, COUNTS.length, TIMES, TIMES.length);
    const random = new Random(1);
    const next = () => {
      update(background, random);
      const rates = ratesOf(background);
      return [...rates, ...rates.map((rate, cell) => +(rate !== rates[cell - 1]))];
    };
    await expectMeans(next, enumerateSteps(prior), 40_000);
  });

  it("matches it in a chain that imputes a mask beside a gap", async () => {
    const backgroundRate = { shape: 2, rate: 1 };
    const { chain, state } = await startChain(
      { time: TIMES },
      {
        ...{ backgroundRate, eventRate: 1e-9, weightShape: 2, weightRate: 1, covariance: { dof: 6, scale: 0.02 } },
        ...{ repeats: "off", rounding: "off", edges: "ignore", init: "random" },
        window: [
          [10, 14.5],
          [15.25, 17],
        ],
        masks: [{ ranges: [[14, 15.5]] }],
        background: { type: "steps", cells: COUNTS.length },
      },
    );
    state.partition.load(LABELS.labels);
    const next = async () => {
      await chain.step();
      const rates = ratesOf(state.background);
      return [...rates, ...rates.map((rate, cell) => +(rate !== rates[cell - 1]))];
    };
    await expectMeans(next, enumerateSteps(backgroundRate), 12_000);
  });

  it("loads what it saved, and draws positions in proportion to its rate", async () => {
    const [background, copy] = [0, 1].map(() => new StepsBackground(2, DOMAIN, COUNTS.length, TIMES, TIMES.length));
    const random = new Random(2);
    for (let sweep = 0; sweep < 5; sweep++) background.update(LABELS, random);
    copy.load(background.save());
    expect(copy.logRates).toEqual(background.logRates);
    expect(new Set(ratesOf(copy)).size).toBeGreaterThan(1);
    const masses = ratesOf(copy).map((rate, cell) => rate * EXPOSURES[cell]);
    expect(copy.mass).toBeCloseTo(masses.reduce((a, b) => a + b));
    const position = new Float64Array(1);
    const next = () => {
      copy.drawPosition(random, position);
      const isSeen = RANGES.some(([low, high]) => position[0] >= low && position[0] <= high);
      return COUNTS.map((_, cell) => +(isSeen && Math.floor(position[0] - 10) === cell));
    };
    await expectMeans(
      next,
      masses.map((mass) => (mass / copy.mass) * (5.5 / 7)),
      20_000,
    );
  });

  it("starts from the jumps that counts plainly show, and from no others", () => {
    const random = new Random(3);
    const counts = Array.from({ length: 120 }, (_, cell) => random.poisson(cell >= 40 && cell < 55 ? 60 : 20));
    const rates = segmentRates(
      counts,
      counts.map(() => 1),
    );
    expect([...rates.keys()].filter((cell) => rates[cell] !== rates[cell - 1])).toEqual([0, 40, 55]);
  });

  it("starts without a peak so brief that it may be an event", () => {
    const counts = Array.from({ length: 100 }, (_, cell) => (cell === 20 ? 40 : cell >= 60 && cell < 70 ? 20 : 4));
    const times = Float64Array.from(counts.flatMap((count, cell) => Array(count).fill(cell + 0.5)));
    const background = new StepsBackground(2, { axes: DOMAIN.axes, box: [[0, 100]] }, 100, times, times.length);
    const rates = [10, 20, 65].map((cell) => Math.round(background.rateAt(Float64Array.of(cell + 0.5))));
    expect(rates).toEqual([4, 4, 20]);
  });
});
