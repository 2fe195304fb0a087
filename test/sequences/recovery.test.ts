// Short versions of the checks in bench/spikes, and the ways of using a fit.
import { describe, expect, it } from "vitest";
import { hideOrder, PAPER_PRIORS, scoreLaps, scoreSongbird } from "../../bench/support/sequences.ts";
import { adjustedRandIndex } from "../../src/analysis/agreement.ts";
import { fit } from "../../src/fit/fit.ts";
import { withShuffleControl } from "../../src/fit/shuffle-control.ts";
import { readPath } from "../../src/io/node/read-path.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { reviveResult } from "../../src/results/postable.ts";
import { sharedPath } from "../support/shared-data.ts";
import { SHORT, simulateAndFit, trueValues } from "./support.ts";

describe("simulated recordings", { timeout: 120_000 }, () => {
  it("give back three types among 70% background, from chains that are matched", async () => {
    const { truth, result } = await simulateAndFit({ types: 3, duration: 150 }, { chains: 2 });
    const count = new Set(truth.cluster).size - 1;
    expect(adjustedRandIndex(truth.cluster, result.points.cluster)).toBeGreaterThan(0.9);
    expect(Math.abs(result.summary.posterior.clusters.mean / count - 1)).toBeLessThan(0.1);
    expect(adjustedRandIndex(trueValues(result, truth.type), result.events.type)).toBe(1);
    expect(Math.min(...result.events.type_probability)).toBeGreaterThan(0.95);
    // Offsets of strong neurons are known to a fraction of a width, which unmatched chains would blur.
    const { amplitude, offset_q05, offset_q95, width } = result.tables.templates;
    for (const row of amplitude.keys()) {
      if (amplitude[row] > 2) expect(offset_q95[row] - offset_q05[row]).toBeLessThan(width[row]);
    }
  });

  it("are fitted alike in other units, far from zero, and again from the settings returned", async () => {
    const { data, result } = await simulateAndFit({ types: 1, neurons: 30, duration: 40 });
    const again = await fit(data, result.config);
    expect([again.trace, again.config]).toEqual([result.trace, result.config]);
    const moved = await fit({ ...data, time: data.time.map((time) => 1e12 + 1000 * time) }, { ...SHORT, types: 1 });
    expect(adjustedRandIndex(moved.points.cluster, result.points.cluster)).toBeGreaterThan(0.9);
    expect(moved.config.sequenceLength / result.config.sequenceLength / 1000).toBeCloseTo(1, 0);
  });

  it("give back warps, reversed ones too", async () => {
    const warps = { maxWarp: 2, warps: 5, reverse: true };
    const { truth, result } = await simulateAndFit({ types: 1, neurons: 40, duration: 80, ...warps }, warps);
    const ratios = trueValues(result, truth.warp).map((warp, k) => result.events.warp[k] / warp);
    const usual = [...ratios].sort((a, b) => a - b)[ratios.length >> 1];
    expect(ratios.length).toBeGreaterThan(20);
    expect(ratios.filter((ratio) => Math.abs(ratio / usual - 1) > 0.1)).toEqual([]);
  });

  it("show fast and reversed replay of templates learned in another epoch", async () => {
    const { result: learned } = await simulateAndFit({ types: 2, neurons: 40, duration: 100 }, { timeRange: [0, 80] });
    const templates = Object.fromEntries(
      Object.entries(learned.tables.templates).map(([name, values]) => [name, [...values]]),
    );
    const settings = { templates, reverse: true, warpCentre: 0.1 };
    const truth = simulate({ ...settings, duration: 60, seed: 2 });
    const data = { neuron: [...truth.neuron, 999], time: [...truth.time, 30] };
    const result = await fit(data, { ...SHORT, ...settings });
    expect(result.points.cluster.at(-1)).toBe(0);
    expect(adjustedRandIndex(truth.cluster, result.points.cluster.subarray(0, -1))).toBeGreaterThan(0.9);
    expect(result.events.type).toEqual(trueValues(result, truth.type));
    expect([...result.events.warp]).toEqual(trueValues(result, truth.warp));
    const { offset, neuron } = result.tables.templates;
    expect(offset.filter((_, row) => neuron[row] !== 999)).toEqual(learned.tables.templates.offset);
  });
});

describe("the shuffle control", { timeout: 120_000 }, () => {
  const controlOf = async (simulation, settings = {}) => {
    const { result } = await simulateAndFit(
      { types: 1, neurons: 15, duration: 25, ...simulation },
      { warmup: 20, samples: 10, ...settings },
    );
    const asked = reviveResult({ ...result, config: { ...result.config, shuffles: 9 } });
    return (await withShuffleControl(asked)).summary;
  };

  it("tells sequences from chance", async () => {
    const real = await controlOf({});
    expect(real.shuffleControl.pValue).toBe(0.1);
    expect(real.notes.join()).toMatch(/fits better than 9 of 9 shuffles/);
    const chance = await controlOf({ eventRate: 1e-9 }, { screen: false });
    expect(chance.shuffleControl.observed.gain).toBeLessThan(real.shuffleControl.observed.gain / 4);
    expect(chance.warnings.join()).toMatch(/The sequences may be chance/);
  });
});

describe("public recordings", { timeout: 120_000 }, () => {
  it.for([
    ["defaults", {}],
    ["the paper's priors", PAPER_PRIORS],
  ])("show the songbird's two groups in order with %s", async ([, priors], context) => {
    const { data, trueIds } = hideOrder(
      await readPath(sharedPath(context, "data", "songbird-hvc", "songbird_spikes.txt")),
      1,
    );
    const result = await fit(data, { ...SHORT, warmup: 100, samples: 100, types: 2, ...priors });
    expect(scoreSongbird(result, trueIds)).toMatchObject({ isRecovered: true });
  });

  it("put a sequence of the right direction on the rat's laps", async (context) => {
    const read = (file) => readPath(sharedPath(context, "data", "rat-linear-track", file));
    const result = await fit(await read("spikes.csv"), { ...SHORT, types: 2, maxWarp: 2, timeRange: [4425, 5380] });
    const { laps, right } = scoreLaps(result, await read("laps.csv"));
    expect(right / laps).toBeGreaterThan(0.8);
  });
});
