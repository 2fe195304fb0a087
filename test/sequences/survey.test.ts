import { describe, expect, it } from "vitest";
import { unpatternedTrains, withBursts } from "../../bench/support/spike-trains.ts";
import { adjustedRandIndex } from "../../src/analysis/agreement.ts";
import { fit } from "../../src/fit/fit.ts";
import { mean } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { SHORT } from "./support.ts";

const SMALL = { model: "sequences", neurons: 30, duration: 60, types: 1, backgroundRate: 12 };

function spikesOf({ neuron, time }) {
  return { neuron: Array.from(neuron), time: Array.from(time) };
}

function failedChecks({ summary }) {
  return summary.checks.filter(({ passed }) => !passed).map(({ name }) => name);
}

describe("spikes in which nothing repeats", { timeout: 60_000 }, () => {
  it.each([
    ["Poisson spikes", unpatternedTrains("steady", 1, 1500), "off"],
    ["rates that jump together", unpatternedTrains("states", 2), "off"],
    ["rates that drift together", unpatternedTrains("waves", 3), "off"],
    ["bursts", withBursts(unpatternedTrains("states", 4, 800), 2, 0.005), "on"],
  ])("hold no sequence: %s", async (_, trains, repeats) => {
    const result = await fit(spikesOf(trains), SHORT);
    expect(result.config.repeats).toBe(repeats);
    expect(result.summary.estimate.clusters).toBe(0);
    expect(result.summary.posterior.backgroundShare.mean).toBeGreaterThan(0.99);
    expect(result.summary.warnings.join()).toMatch(/No repeating pattern stood out/);
    expect(failedChecks(result)).toEqual([]);
  });

  it("leave the prior to the user who states one, or who turns screening off", () => {
    const data = unpatternedTrains("steady", 1, 300);
    const priorOf = (settings) => prepareProblem(data, settings).config.eventRate;
    expect(priorOf({ eventRate: 0.1 })).toBe(0.1);
    expect(priorOf({ screen: false }).rate).toBeLessThan(priorOf({ sequenceLength: 1 }).rate / 1000);
  });
});

describe("sequences", { timeout: 60_000 }, () => {
  const truth = simulate(SMALL);
  const bursty = withBursts(spikesOf(truth), 3, 0.005, (spike) => truth.cluster[spike] === 0);

  it("are not taken for bursts, and pass every check", async () => {
    const result = await fit(spikesOf(truth), { ...SHORT, types: 1 });
    expect(result.config.repeats).toBe("off");
    expect(result.points.source).toBeUndefined();
    expect(result.summary.checks.map(({ name }) => name)).toContain("patterns left over");
    expect(failedChecks(result)).toEqual([]);
  });

  it("are found in bursts that one fast unit would hide, and are counted in bursts and in spikes", async () => {
    const random = new Random(5);
    const slow = withBursts(spikesOf(truth), 2.5, 0.005);
    const fast = Array.from({ length: 100 * SMALL.duration }, () => SMALL.duration * random.uniform());
    const data = { neuron: [...slow.neuron, ...fast.map(() => 31)], time: [...slow.time, ...fast] };
    const { config, summary, tables } = await fit(data, { ...SHORT, types: 1 });
    expect(config.repeats).toBe("on");
    expect(summary.estimate.clusters / Math.max(...truth.cluster)).toBeCloseTo(1, 0);
    expect(tables.types.spikes[0] / tables.types.bursts[0] / (slow.time.length / truth.time.length)).toBeCloseTo(1, 0);
    expect(prepareProblem(data, { readerVersion: 2, sequenceLength: 1, screen: false }).config.repeats).toBe("off");
  });

  it("are found under a gain that jumps", async () => {
    const extra = unpatternedTrains("states", 6, 6000);
    const kept = [...extra.time.keys()].filter(
      (spike) => extra.time[spike] < SMALL.duration && extra.neuron[spike] <= 30,
    );
    const [neuron, time] = ["neuron", "time"].map((name) => [
      ...truth[name],
      ...kept.map((spike) => extra[name][spike]),
    ]);
    const result = await fit({ neuron, time }, { ...SHORT, types: 1 });
    expect(
      adjustedRandIndex(Int32Array.from([...truth.cluster, ...kept.map(() => 0)]), result.points.cluster),
    ).toBeGreaterThan(0.85);
  });

  it("are found among bursts, and again from the settings returned", async () => {
    const result = await fit(spikesOf(bursty), { ...SHORT, types: 1 });
    expect(result.config.repeats).toBe("on");
    const labels = Int32Array.from(bursty.source, (spike) => truth.cluster[spike]);
    expect(adjustedRandIndex(labels, result.points.cluster)).toBeGreaterThan(0.88);
    expect(result.summary.estimate.clusters).toBe(Math.max(...truth.cluster));
    expect((await fit(spikesOf(bursty), result.config)).trace).toEqual(result.trace);
  });

  it("warn of bursts that were turned off", async () => {
    const settings = { ...SHORT, warmup: 10, samples: 10, types: 1, repeats: "off", sequenceLength: 0.5 };
    const result = await fit(spikesOf(bursty), settings);
    expect(result.summary.warnings.join()).toMatch(/--repeats on/);
  });

  it("warn of a type too few, and of neurons that drift apart", async () => {
    const two = spikesOf(simulate({ ...SMALL, types: 2, neurons: 60, duration: 100 }));
    expect(failedChecks(await fit(two, { ...SHORT, types: 1 }))).toContain("patterns left over");
    const { neuron, time } = unpatternedTrains("steady", 5, 1500);
    const drifting = { neuron: neuron.map((own, spike) => (time[spike] > 100 && own % 2 === 0 ? own - 1 : own)), time };
    expect(failedChecks(await fit(drifting, SHORT))).toContain("sequences recur");
    expect(failedChecks(await fit(drifting, { ...SHORT, sequenceLength: 0.2 }))).toContain("steady neurons");
  });
});

describe("simulated bursts", { timeout: 60_000 }, () => {
  const truth = simulate({
    ...SMALL,
    neuronConcentration: 20,
    weightRate: 1.3,
    duration: 120,
    repeats: "on",
    burstSize: 3,
  });
  const sources = new Set(truth.source).size;

  it("have the size asked for, and keep to one neuron and one sequence", () => {
    expect(truth.time.length / sources).toBeGreaterThan(2.4);
    expect(truth.time.length / sources).toBeLessThan(3.6);
    const keys = Array.from(truth.source, (source, row) => `${source} ${truth.neuron[row]} ${truth.cluster[row]}`);
    expect(new Set(keys).size).toBe(sources);
  });

  it("give back their number, their spikes and each neuron's burstiness", async () => {
    const { summary, points, tables } = await fit(spikesOf(truth), { ...SHORT, types: 1 });
    expect(Math.abs(summary.posterior.sources.mean / sources - 1)).toBeLessThan(0.03);
    expect(adjustedRandIndex(truth.source, points.source)).toBeGreaterThan(0.93);
    expect(adjustedRandIndex(truth.cluster, points.cluster)).toBeGreaterThan(0.88);
    const errors = Array.from(tables.bursts.neuron, (neuron, row) => {
      const own = truth.source.filter((_, spike) => truth.neuron[spike] === neuron);
      return Math.abs(Math.log((tables.bursts.spikes_per_burst[row] * new Set(own).size) / own.length));
    });
    expect(mean(errors)).toBeLessThan(0.12);
  });

  it("are found in frames, as calcium imaging gives them", async () => {
    const slow = simulate({
      ...SMALL,
      neuronConcentration: 20,
      weightRate: 1,
      sequenceLength: 3,
      duration: 500,
      backgroundRate: 2,
    });
    const random = new Random(1);
    const labelOf = new Map();
    slow.time.forEach((time, row) => {
      let frame = Math.floor(30 * time);
      do labelOf.set(`${slow.neuron[row]} ${frame++}`, slow.cluster[row]);
      while (random.uniform() < 0.65);
    });
    const cells = [...labelOf.keys()].map((key) => key.split(" ").map(Number));
    const data = { neuron: cells.map(([neuron]) => neuron), time: cells.map(([, frame]) => frame / 30) };
    const result = await fit(data, { ...SHORT, types: 1 });
    expect(result.config.burstGap).toBeLessThan(0.11);
    expect(Math.abs(result.summary.estimate.clusters - Math.max(...slow.cluster))).toBeLessThanOrEqual(1);
    expect(adjustedRandIndex(Int32Array.from(labelOf.values()), result.points.cluster)).toBeGreaterThan(0.88);
    expect(mean(result.tables.bursts.spikes_per_burst)).toBeCloseTo(1 / 0.35, 0);
  });
});
