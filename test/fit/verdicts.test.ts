import { expect, it } from "vitest";
import { summariseDraws } from "../../src/analysis/diagnostics.ts";
import { describeFit } from "../../src/cli/summary.ts";
import { fit } from "../../src/fit/fit.ts";
import { Random } from "../../src/math/random.ts";
import { judgeAnswers } from "../../src/results/verdicts.ts";
import { hiddenDrift, slowChains } from "../support/traces.ts";

const LENGTHS = { chains: 4, warmup: 200, samples: 400, thin: 1 };
const quick = (seed, centre = 0) => slowChains(new Random(seed), 0.3).map((draws) => draws.map((x) => x + centre));
const shifted = (chains, shifts) => chains.map((draws, chain) => draws.map((x) => x + shifts[chain]));

/** Each draw has ten clusters of width 1 on a line, moved by its chain's `shift`. */
function judge(
  traces,
  { points = 1000, disputedPoints = 0, stuckPoints = 0, config = {}, shifts = [0, 0, 0, 0] } = {},
) {
  const all = { logLikelihood: quick(1), ...traces };
  const terms = ({ shift }) =>
    Array.from({ length: 10 }, (_, k) => ({
      logWeight: 3,
      centre: Float64Array.of(20 * k + shift),
      covariance: Float64Array.of(1),
    }));
  const mapped = (change) => Object.fromEntries(Object.entries(all).map(([name, chains]) => [name, change(chains)]));
  return judgeAnswers({
    problem: {
      config: { ...LENGTHS, ...config },
      dataset: { count: points, domain: { axes: [{ name: "x", kind: "linear" }] } },
      definition: { outputs: { terms: () => ({ count: () => 10, terms }) } },
    },
    records: shifts.map((_, chain) => ({ trace: mapped((chains) => chains[chain]) })),
    posterior: mapped(summariseDraws),
    estimate: { disputedPoints, stuckPoints, clusters: [{ size: points / 2 }] },
    draws: shifts.map((shift) => Array(5).fill({ shift, rates: {}, events: new Float64Array(10), background: [0.1] })),
  });
}

it("warns of nothing when all is settled, and gives no verdict on a fixed parameter", () => {
  const verdicts = judge({ clusters: quick(2, 20), rate: quick(3, 9), fixed: quick(4).map((draws) => draws.fill(2)) });
  expect(verdicts).toMatchObject({ count: { status: "settled" }, intensity: { spread: 0 }, warnings: [] });
  expect([verdicts.advice, Object.keys(verdicts.parameters)]).toEqual([undefined, ["logLikelihood", "rate"]]);
});

it("does not let a count that is 2% apart discredit the labels", () => {
  const clusters = shifted(
    slowChains(new Random(2), 0.99).map((draws) => draws.map((x) => 30 * x)),
    [25_000, 25_200, 25_300, 25_500],
  );
  const { count, labels, warnings } = judge(
    { clusters },
    { points: 1e6, disputedPoints: 900, config: { ess: 100, maxSweeps: 600 } },
  );
  expect([count.status, labels.status]).toEqual(["rough", "settled"]);
  expect(Math.abs(count.spread - 500)).toBeLessThan(100);
  expect(count.text).toMatch(/2[45],\d{3} to 25,\d{3}, [12]\.\d% apart/);
  expect(warnings).toEqual([
    expect.stringMatching(/rely on the labels and the intensity.*resume DIR --max-sweeps \d+$/),
  ]);
});

it("advises no longer run for chains in different modes, and prints no stand-in for their R-hat", () => {
  const clusters = shifted(
    quick(2).map((draws) => draws.fill(0)),
    [7, 7, 8, 9],
  );
  const verdicts = judge({ clusters }, { disputedPoints: 300, shifts: [0, 0, 2, 4] });
  expect([verdicts.count, verdicts.labels, verdicts.intensity].map(({ status }) => status)).toEqual(
    Array(3).fill("unsettled"),
  );
  expect(verdicts.count).toMatchObject({ spread: 2, chainMeans: [7, 7, 8, 9] });
  expect(verdicts.advice).toMatch(/unlikely to help/);
  expect(JSON.stringify(verdicts)).not.toMatch(/1000\.0|resume|rely on the/);
});

it("advises no longer run once the budget is spent, if many disputed labels never moved", () => {
  const clusters = shifted(slowChains(new Random(2), 0.95), [297, 298, 299, 300]);
  const spent = { disputedPoints: 60, stuckPoints: 30, config: { ess: 100, maxSweeps: 600 } };
  const { count, labels, advice, furtherSweeps } = judge({ clusters }, spent);
  expect([count.status, labels.status, furtherSweeps]).toEqual(["rough", "rough", undefined]);
  expect(advice).toMatch(/^For 30 points .* unlikely to help/);
  for (const change of [{ stuckPoints: 5 }, { disputedPoints: 4, stuckPoints: 4 }, { config: {} }]) {
    expect(judge({ clusters }, { ...spent, ...change }).advice).toMatch(/^Run longer/);
  }
  const width = hiddenDrift(5);
  expect(judge({ clusters, width }, spent).advice).toMatch(/drifting.*Run longer/);
});

it("advises a longer warm-up for drifting chains of fixed length", () => {
  const clusters = quick(2, 30).map((draws) => draws.map((x, i) => x + 9 * Math.exp(-i / 80)));
  expect(judge({ clusters }).advice).toMatch(/drifting.*resume DIR --warmup 600 --samples \d+$/);
});

it("calls nothing settled while one scalar drifts, though R-hat misses it", () => {
  const verdicts = judge({ clusters: quick(2, 20), rate: quick(3, 9), width: hiddenDrift(5) });
  const { count, labels, intensity, parameters, warnings } = verdicts;
  expect([count, labels, intensity, parameters.rate].map(({ status }) => status)).toEqual(Array(4).fill("rough"));
  expect(parameters.width).toMatchObject({
    status: "unsettled",
    text: expect.stringMatching(/falling, from 5\.[6-9]/),
  });
  expect(warnings).toEqual([expect.stringMatching(/too short for width.*drifting.*--warmup 600/)]);
  expect(JSON.stringify(verdicts)).not.toMatch(/rely on|about right/);
});

it("does not warn of the clusters' parameters when there are no clusters", () => {
  const meanWeight = slowChains(new Random(2), 0.995);
  const none = judge({ clusters: quick(2).map((draws) => draws.fill(0)), meanWeight });
  expect([none.warnings, none.parameters.meanWeight.status]).toEqual([[], "unsettled"]);
  expect(judge({ clusters: quick(2, 5), meanWeight }).warnings).toHaveLength(1);
});

it("prints the verdicts, and one cluster in the singular", async () => {
  const random = new Random(5);
  const [x, y] = [0, 1].map(() => Array.from({ length: 40 }, () => random.normal()));
  const priors = {
    eventRate: 1e-6,
    backgroundRate: 0,
    window: [
      [-9, 9],
      [-9, 9],
    ],
    edges: "ignore",
  };
  const text = describeFit(await fit({ x, y }, { ...priors, chains: 2, warmup: 60, samples: 40 }));
  expect(text).toMatch(/Rows: 40 read, all fitted.*\n1 cluster, in.*count +settled.*labels +settled.*intensity/s);
});
