// What a shuffle keeps, and that synchrony does not beat it.
import { describe, expect, it } from "vitest";
import { simulateRest } from "../../bench/support/rest.ts";
import { fit } from "../../src/fit/fit.ts";
import { Random } from "../../src/math/random.ts";
import { burstIntervals } from "../../src/models/sequences/bursts/intervals.ts";
import { swapNeurons } from "../../src/models/sequences/shuffle.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { SHORT } from "./support.ts";

describe("a shuffle", () => {
  it.for([1, 2, 3])("keeps every burst, and each neuron's spikes in each sequence (seed %i)", (seed) => {
    const { spikes, search } = simulateRest(seed, { bursts: 10, followers: 0.5, unevenness: 0.5 });
    const { dataset } = prepareProblem(spikes, { ...search, repeats: "on", burstGap: 0.02 });
    const { positions, bursts } = dataset;
    const headOf = (point) => (bursts.previous[point] < 0 ? point : headOf(bursts.previous[point]));
    const labels = dataset.neurons.map((_, point) => Math.floor(positions[headOf(point)]) % 4);
    const neurons = swapNeurons(dataset, labels, new Random(seed));
    const members = (own) => Array.from(own, (neuron, point) => `${labels[point]} ${neuron}`).sort();
    expect(members(neurons)).toEqual(members(dataset.neurons));
    expect(burstIntervals({ ...dataset, neurons }, 0.02).previous).toEqual(bursts.previous);
    expect(neurons.filter((neuron, point) => neuron !== dataset.neurons[point]).length).toBeGreaterThan(
      neurons.length / 2,
    );
  });
});

describe("the shuffle control", { timeout: 240_000 }, () => {
  const controlOf = async (design, settingsOf) => {
    const rest = simulateRest(1, { bursts: 12, interval: 2, ...design });
    const { summary } = await fit(rest.spikes, { ...SHORT, warmup: 20, samples: 10, shuffles: 9, ...settingsOf(rest) });
    const gains = summary.shuffleControl.shuffled.map(({ gain }) => gain);
    const mean = gains.reduce((total, gain) => total + gain) / gains.length;
    const sd = Math.sqrt(gains.reduce((total, gain) => total + (gain - mean) ** 2, 0) / (gains.length - 1));
    return (summary.shuffleControl.observed.gain - mean) / sd;
  };
  /** Student's t with 8 degrees of freedom passes this about once in 500 times. */
  const BOUND = 4.2;

  it.for([
    ["learned", () => ({ types: 1, sequenceLength: 0.2 })],
    ["given", ({ search }) => search],
  ])("is not beaten by population bursts under %s templates", async ([, settingsOf]) => {
    expect(await controlOf({ recruited: 0.7 }, settingsOf)).toBeLessThan(BOUND);
  });

  it("is beaten by replay", async () => {
    expect(await controlOf({ replays: 12 }, ({ search }) => search)).toBeGreaterThan(BOUND);
  });
});
