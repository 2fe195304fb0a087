import { beforeAll, describe, expect, it } from "vitest";
import {
  adjustedRandIndex,
  type FitResult,
  fit,
  intensityGrid,
  predictIntensity,
  simulate,
  simulateFromFit,
} from "../../src/index.ts";
import { mean, sum } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { drawLag } from "./support.ts";

const SHORT = { chains: 1, warmup: 100, samples: 150, backend: "cpu" };
const DAY = 86_400_000;
const START = Date.parse("2021-03-01T00:00:00Z");
const MAINSHOCK = 20;
const DECAY = { delay: 0.02, exponent: 1.05 };

/** 30 days of quakes: a mainshock, aftershocks that the catalogue's end cuts short, and 100 others. */
function catalogue(aftershocks) {
  const random = new Random(5);
  const rows = Array.from({ length: aftershocks + 101 }, (_, i) =>
    i > aftershocks
      ? [30 * random.uniform(), 19 + 2 * random.uniform(), 40 + 2 * random.uniform()]
      : [MAINSHOCK + (i && drawLag(10, DECAY, random)), 20 + 0.05 * random.normal(), 41 + 0.04 * random.normal()],
  );
  return {
    time: rows.map(([day]) => new Date(START + day * DAY).toISOString()),
    longitude: rows.map((row) => row[1]),
    latitude: rows.map((row) => row[2]),
    mag: rows.map((_, i) => (i === 0 ? "6.4" : i === 7 ? "" : (2 + 2 * random.uniform()).toFixed(1))),
  };
}

describe("one aftershock sequence", () => {
  const data = catalogue(300);
  let result: FitResult;
  beforeAll(async () => {
    result = await fit(data, { timeShape: "omori", ...SHORT });
  });

  it("is one cluster, with its onset and its largest member", () => {
    const { events, points } = result;
    expect(points.cluster.slice(0, 301).filter((label) => label === 1).length).toBeGreaterThan(0.95 * 301);
    expect(result.summary.estimate.backgroundPoints).toBeGreaterThan(90);
    expect(Math.abs(Date.parse(events.onset[0]) - Date.parse(data.time[0]))).toBeLessThan(0.005 * DAY);
    expect([events.largest_row[0], events.largest_magnitude[0]]).toEqual([1, 6.4]);
    expect(events.largest_time[0]).toBe(data.time[0]);
  });

  it("has an interval for its onset that ends before its first quake, as that of the draws does", () => {
    const { events, wholeDraws, problem } = result;
    const width = problem.dataset.factors.reduce((total, { featureCount }) => total + featureCount, 1);
    const onsets = wholeDraws.map((draw) => {
      const starts = [...draw.events.keys()].filter((at) => at % width === 0);
      const heaviest = starts.reduce((best, at) => (draw.events[at] > draw.events[best] ? at : best));
      return draw.events[heaviest + width - 1] * DAY;
    });
    const [low, high] = [events.onset_q05[0], events.onset_q95[0]].map(Date.parse);
    expect(high).toBeLessThanOrEqual(Date.parse(data.time[0]));
    // Of 150 draws, 7.5 lie beyond each end, give or take 2.7.
    for (const beyond of [onsets.filter((onset) => onset < low), onsets.filter((onset) => onset > high)]) {
      expect(beyond.length).toBeGreaterThan(0);
      expect(beyond.length).toBeLessThan(18);
    }
    expect([events.time_q05, events.time_q95]).toEqual([events.onset_q05, events.onset_q95]);
  });

  it("has its foreshocks, duration, half time and extent", () => {
    const { events, points } = result;
    const days = data.time
      .filter((_, row) => points.cluster[row] === 1)
      .map((time) => (Date.parse(time) - START) / DAY);
    const lags = days.map((day) => day - MAINSHOCK).filter((lag) => lag > 0);
    expect(events.foreshocks[0]).toBe(days.filter((day) => day < MAINSHOCK).length);
    expect(events.duration[0]).toBeCloseTo(Math.max(...days) - Math.min(...days), 6);
    expect(Math.abs(mean(lags.map((lag) => +(lag < events.half_time[0]))) - 0.5)).toBeLessThan(0.01);
    // 0.04 degrees of latitude are 4.4 km, and 0.05 of longitude are 4.2 km there.
    expect(Math.abs(events.extent[0] / (4 * 4.4) - 1)).toBeLessThan(0.15);
  });

  it("gives back its decay, though the window cuts it short", () => {
    const { omoriExponent, omoriDelay } = result.summary.posterior;
    expect(Math.abs(omoriExponent.mean - DECAY.exponent)).toBeLessThan(3 * omoriExponent.sd);
    expect(Math.abs(omoriDelay.mean - DECAY.delay)).toBeLessThan(3 * omoriDelay.sd);
    expect(omoriExponent.sd).toBeLessThan(0.1);
  });

  it("has an intensity that jumps at the onset, decays, and adds up to the count along any axes", async () => {
    const lags = [-0.01, 0.1, 1];
    const at = {
      longitude: lags.map(() => 20),
      latitude: lags.map(() => 41),
      time: lags.map((lag) => new Date(START + (MAINSHOCK + lag) * DAY).toISOString()),
    };
    const [before, soon, later] = await predictIntensity(result, at);
    expect(before).toBeLessThan(1e-3 * soon);
    expect(Math.log(soon / later) / Math.log(1.02 / 0.12)).toBeCloseTo(result.summary.posterior.omoriExponent.mean, 1);
    const { observedVolume, box } = result.problem.dataset.domain;
    const span = box[2][1] - box[2][0];
    for (const [axes, volume] of [
      [["time"], span],
      [["longitude", "latitude"], observedVolume / span],
      [["longitude", "latitude", "time"], observedVolume],
    ]) {
      const { values } = await intensityGrid(result, { axes, cells: 24, draws: 20 });
      expect(Math.abs(mean(values) * volume - 401)).toBeLessThan(25);
    }
  });

  it("is told from bells, whose fit points to the flag", async () => {
    const { summary } = await fit(catalogue(800), { time: "time", ...SHORT });
    expect(summary.warnings.join()).toContain("--time-shape omori");
    const bells = simulate({ coords: ["x", "time"], seed: 3 });
    const quiet = await fit(bells, { coords: ["x"], time: "time", ...SHORT });
    expect(quiet.summary.checks.find(({ name }) => name === "symmetric in time").passed).toBe(true);
  });
});

it("recovers simulated clusters, and simulates more like them from the fit", async () => {
  const { cluster, ...data } = simulate({ timeShape: "omori", seed: 2 });
  const result = await fit(data, { timeShape: "omori", ...SHORT });
  expect(adjustedRandIndex(cluster, result.points.cluster)).toBeGreaterThan(0.85);
  const again = simulateFromFit(result);
  const times = again.time.filter((_, row) => again.cluster[row] === again.cluster.find((label) => label > 0)).sort();
  expect(times[times.length >> 1] - times[0]).toBeLessThan(0.2 * (times.at(-1) - times[0]));
});

it("finds no sequence in uniform points", async () => {
  const { cluster: _, ...data } = simulate({ timeShape: "omori", eventRate: 1e-9, backgroundRate: 5 });
  const { events } = await fit(data, { timeShape: "omori", ...SHORT });
  expect(sum(events.size)).toBeLessThan(0.02 * data.x.length);
});

it.each([
  [{ timeShape: "omori" }, /need a column of times.*--time/],
  [{ omoriExponent: 1.1 }, /add --time-shape omori/],
  [{ timeShape: "omori", time: "y", magnitude: "place" }, /does not hold numbers/],
])("refuses %j", async (settings, message) => {
  await expect(fit({ x: [1, 2, 3], y: [3, 1, 2], place: ["a", "b", "c"] }, settings)).rejects.toThrow(message);
});
