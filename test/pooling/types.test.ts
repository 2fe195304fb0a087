// Trials share their templates, and each has its own shares of the types.
import { describe, expect, it } from "vitest";
import { fit } from "../../src/fit/fit.ts";
import { mean, sum } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { TypeShares } from "../../src/models/sequences/type-shares.ts";
import { Hierarchy } from "../../src/process/pooling/hierarchy.ts";
import { contrastSentences } from "../../src/results/comparison.ts";
import { contrastsIn } from "../../src/results/contrasts.ts";
import { startChain } from "../support/chains.ts";
import { clustersOf, enumerate, expectMeans, indicators, logClusterPrior } from "../support/enumerate.ts";
import { gewekeFailures, gewekeScores } from "../support/geweke.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";

describe("two trials with shares of their own", () => {
  const data = { trial: [0, 0, 0, 1, 1], neuron: [1, 2, 2, 1, 2], time: [0.2, 0.7, 0.9, 0.3, 0.6] };
  const templates = {
    type: [1, 1, 2, 2],
    neuron: [1, 2, 1, 2],
    weight: [0.85, 0.15, 0.2, 0.8],
    offset: [-0.2, 0.2, 0.2, -0.1],
    width: [0.2, 0.3, 0.4, 0.15],
  };
  const rates = { eventRate: 1.5, weightShape: 3, weightRate: 1.5, backgroundRate: 0.8 };
  const SHARES = [
    [0.9, 0.1],
    [0.15, 0.85],
  ];
  function logMarginal(members) {
    let total = 0;
    for (const [type, share] of SHARES[data.trial[members[0]]].entries()) {
      for (let time = -3; time < 4; time += 0.02) {
        total += members.reduce((product, i) => {
          const [weight, offset, width] = ["weight", "offset", "width"].map(
            (name) => templates[name][2 * type + data.neuron[i] - 1],
          );
          const score = (data.time[i] - time - offset) / width;
          return (product * weight * Math.exp(-0.5 * score * score)) / (width * Math.sqrt(2 * Math.PI));
        }, 0.02 * share);
      }
    }
    return Math.log(total);
  }
  const exact = enumerate(data.time.length, true, (labels) =>
    clustersOf(labels).reduce(
      (total, members) =>
        data.trial[members[0]] === data.trial[members.at(-1)]
          ? total + logClusterPrior(members.length, rates) + logMarginal(members)
          : -Infinity,
      labels.filter((label) => label < 0).length * Math.log(rates.backgroundRate / 2),
    ),
  );

  async function expectPosterior(settings, draws) {
    const { chain, state, labels, backends } = await startChain(data, {
      ...{ ...rates, templates, backgroundNeuronConcentration: 1e9, background: "uniform", repeats: "off" },
      ...{ replicate: "trial", window: [[0, 1]], edges: "ignore", init: "random", backend: "cpu" },
      ...settings,
    });
    const logsOf = (type) => Float64Array.of(...SHARES.map((own) => Math.log(own[type])), 0, 0, 0);
    state.variation.load({ shareOf_1: logsOf(0), shareOf_2: logsOf(1) });
    state.variation.update = () => {};
    state.refreshFloor();
    const next = async () => {
      await chain.step();
      await chain.sync();
      return indicators([...labels()]);
    };
    await expectMeans(next, exact, draws);
    expect(chain.isOnDevice).toBe(settings.backend === "gpu");
    await backends.close();
  }

  it.each(["collapsed", "conditional", "rjmcmc"])("match their enumerated posterior under %s", (sampler) =>
    expectPosterior({ sampler }, 6000),
  );

  describeOnOneAdapter("with a GPU", () =>
    it("match it under parallel", () => expectPosterior({ sampler: "parallel", backend: "gpu" }, 2000)),
  );
});

it("keeps the joint distribution of the shares and the events' types", () => {
  const [typeCount, concentration, conditionOf] = [3, 1.5, Int32Array.of(0, 0, 1, 1)];
  const runs = Array.from({ length: 400 }, (_, seed) => {
    const random = new Random(seed, 11);
    const templates = {
      typeCount,
      typeProbabilities: random.dirichlet(new Float64Array(typeCount).fill(concentration)),
    };
    const shares = new TypeShares(templates, conditionOf.length);
    const events = { types: [] };
    const hierarchies = shares
      .varying(["a", "b", "c"], concentration, events, () => shares.refresh())
      .map((quantity) => new Hierarchy(quantity, { conditions: ["one", "two"], conditionOf }));
    for (const hierarchy of hierarchies) {
      const [spread, gap] = [Math.abs(random.normal()), (1.5 * random.normal()) / Math.SQRT2];
      const logs = Array.from(conditionOf, (c) => (c ? gap : -gap) + spread * random.normal());
      hierarchy.load(Float64Array.of(...logs, -gap, gap, Math.log(spread), 0));
    }
    const slots = Array.from(conditionOf, (_, trial) =>
      Array.from({ length: 2 * trial }, () => events.types.push(random.categorical(shares.probabilitiesIn(trial))) - 1),
    );
    const measure = () => {
      const logs = {
        shared: Math.log(templates.typeProbabilities[0]),
        ...Object.fromEntries(Object.entries(hierarchies[1].scalars()).map(([name, value]) => [name, Math.log(value)])),
        fit: sum(
          slots.flatMap((own, trial) => own.map((slot) => Math.log(shares.probabilitiesIn(trial)[events.types[slot]]))),
        ),
      };
      return {
        ...logs,
        ...Object.fromEntries(Object.entries(logs).map(([name, log]) => [`${name} squared`, log ** 2])),
      };
    };
    const truth = measure();
    const draws = Array.from({ length: 6 }, () => {
      for (const hierarchy of hierarchies) hierarchy.update({ slots }, random);
      return measure();
    });
    return { truth, draws };
  });
  expect(gewekeFailures(gewekeScores(runs))).toEqual([]);
});

it("finds that a condition has one type of sequence in place of another", async () => {
  const random = new Random(4);
  const [NEURONS, LENGTH] = [24, 20];
  const rows = [];
  for (let trial = 0; trial < 8; trial++) {
    const add = (neuron, time) => rows.push({ trial, condition: trial < 4 ? "a" : "b", neuron, time });
    for (let left = random.poisson(5 * LENGTH); left > 0; left--)
      add(random.integer(NEURONS), LENGTH * random.uniform());
    for (let event = 0; event < 7; event++) {
      const first = event < 6 === trial < 4 ? 0 : NEURONS / 2;
      const start = ((event + 0.1 + 0.6 * random.uniform()) * LENGTH) / 7;
      for (let i = 0; i < NEURONS / 2; i++) add(first + i, start + 0.04 * i + 0.008 * random.normal());
    }
  }
  const settings = { types: 2, replicate: "trial", condition: "condition", window: [[0, LENGTH]] };
  const result = await fit(rows, { ...settings, chains: 2, warmup: 60, samples: 200, backend: "cpu" });
  const { type, neuron, weight } = result.tables.templates;
  const early = (own) =>
    mean([...type.keys()].filter((row) => type[row] === own && neuron[row] < NEURONS / 2).map((row) => weight[row]));
  const [ofA, ofB] = [...new Set(type)].sort((one, other) => early(other) - early(one));
  const contrasts = new Map(contrastsIn(result.tables.contrasts).map((row) => [row.quantity, row]));
  expect(contrasts.get(`eventRate_${ofA}`).ratio_q95).toBeLessThan(1);
  expect(contrasts.get(`eventRate_${ofB}`).ratio_q05).toBeGreaterThan(1);
  const { ratio_q05, ratio_q95 } = contrasts.get("eventRate");
  expect([ratio_q05 < 1, ratio_q95 > 1]).toEqual([true, true]);
  expect(contrastSentences(result)[0]).toMatch(/^In b, the rate of type \d is/);
  expect(result.tables.replicates[`event_rate_${ofA}`][0]).toBeGreaterThan(
    result.tables.replicates[`event_rate_${ofA}`][7],
  );
});

it("moves each trial's background on its spikes of the moment, though the templates' update relabels some", async () => {
  const random = new Random(2);
  const spikes = Array.from({ length: 240 }, (_, i) => ({
    trial: i % 2,
    neuron: random.integer(6),
    time: i < 120 ? 10 * random.uniform() : (i % 9) + 0.5 + 0.1 * random.normal(),
  }));
  const { chain, state } = await startChain(spikes, {
    ...{ types: 1, replicate: "trial", window: [[0, 10]], edges: "ignore", sequenceLength: 0.5 },
    ...{ background: "uniform", repeats: "off", init: "random", warmup: 0, backend: "cpu" },
  });
  const [rates] = state.background.varying;
  const { weigh } = rates;
  const excesses = [];
  rates.weigh = (clusters) => {
    const evidence = weigh(clusters);
    excesses.push(evidence.information(0) + evidence.information(1) - state.partition.backgroundCount);
    return evidence;
  };
  for (let sweep = 0; sweep < 30; sweep++) await chain.step();
  expect(excesses).toEqual(new Array(30).fill(0));
});
