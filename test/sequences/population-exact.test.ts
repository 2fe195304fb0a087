// Sequences and population bursts together: against an enumeration of both kinds of event, and in a joint-distribution test.
import { describe, expect, it } from "vitest";
import { Random } from "../../src/math/random.ts";
import { logGamma, normalCdf } from "../../src/math/special.ts";
import { sequences } from "../../src/models/sequences/index.ts";
import { Burst, saveBursts } from "../../src/models/sequences/population/burst.ts";
import { ODD_SHARE } from "../../src/models/sequences/population/law.ts";
import { drawEvents } from "../../src/moves/sweep.ts";
import { EXCLUDED } from "../../src/process/partition.ts";
import { startChain } from "../support/chains.ts";
import { clustersOf, expectMeans, indicators, logClusterPrior, partitions } from "../support/enumerate.ts";
import { gewekeFailures, gewekeScores } from "../support/geweke.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";

const TEMPLATES = {
  type: [1, 1, 1],
  neuron: [1, 2, 3],
  weight: [0.5, 0.3, 0.2],
  offset: [-0.3, 0.1, 0.3],
  width: [0.2, 0.25, 0.15],
};
const RATES = { eventRate: 0.3, weightShape: 3, weightRate: 1 };
const BASE = { shape: 2, rate: 4 };
/** The second stretch is so short that it cuts every burst in it. */
const WINDOW = [
  [10, 13],
  [13.2, 13.8],
];
const DURATION = 3.6;
const CONCENTRATION = 1.5;
const CONFIG = {
  ...RATES,
  model: "sequences",
  neurons: 3,
  window: WINDOW,
  edges: "ignore",
  templates: TEMPLATES,
  backgroundRate: BASE,
  backgroundNeuronConcentration: CONCENTRATION,
  populationBursts: true,
  repeats: "off",
};

/** The model with a prior under which bursts of a few spikes are common. */
function withPlan(plan) {
  return {
    ...sequences,
    prepare(...inputs) {
      const { dataset, settings } = sequences.prepare(...inputs);
      return { dataset: { ...dataset, population: { ...dataset.population, ...plan } }, settings };
    },
  };
}

const bell = (value, mean, sd) => Math.exp(-0.5 * ((value - mean) / sd) ** 2) / (sd * Math.sqrt(2 * Math.PI));
const product = (values) => values.reduce((a, b) => a * b, 1);

const DATA = { neuron: [1, 2, 2, 3, 1], time: [12.2, 12.55, 12.62, 12.9, 13.3] };
const PLAN = {
  widths: [0.15, 0.6],
  weights: { least: 1, forRootWidth: 0, ratio: 5 },
  count: { shape: 2, rate: 1 },
  rounds: 1,
};
const LAW = [0.25, 2.5, 0.5, 0.4].map(Math.log);

/** Nodes and their probabilities, for a normal or a uniform variable. */
function nodes(count, isNormal, [a, b]) {
  return Array.from({ length: count }, (_, i) => {
    const share = (i + 0.5) / count;
    return isNormal
      ? [a + b * (10 * share - 5), (10 * bell(10 * share - 5, 0, 1)) / count]
      : [a + (b - a) * share, 1 / count];
  });
}

/** For each set of spikes, by its bits: the mean over a burst's prior of the density of its firing just those times. */
function burstMarginals() {
  const totals = new Float64Array(2 ** DATA.time.length);
  const parts = [
    [1 - ODD_SHARE, nodes(60, true, [LAW[0], Math.exp(LAW[2])]), nodes(20, true, [LAW[1], Math.exp(LAW[3])])],
    [ODD_SHARE, nodes(10, false, PLAN.widths.map(Math.log)), nodes(10, false, [0, Math.log(PLAN.weights.ratio)])],
  ];
  for (const [share, logWidths, logWeights] of parts) {
    for (const [low, high] of WINDOW) {
      for (const [time, ofTime] of nodes(60, false, [low, high])) {
        for (const [logWidth, ofWidth] of logWidths) {
          const width = Math.max(PLAN.widths[0], Math.exp(logWidth));
          const seen = normalCdf((high - time) / width) - normalCdf((low - time) / width);
          const rates = DATA.time.map((own) => (own > low && own < high ? bell(own, time, width) : 0));
          const bySize = [0, 1, 2, 3, 4, 5].map((size) =>
            logWeights.reduce((sum, [log, chance]) => sum + chance * Math.exp(size * log - Math.exp(log) * seen), 0),
          );
          for (let bits = 0; bits < totals.length; bits++) {
            const own = rates.filter((_, row) => (bits >> row) & 1);
            totals[bits] += (share * ofTime * ofWidth * bySize[own.length] * product(own) * (high - low)) / DURATION;
          }
        }
      }
    }
  }
  return totals;
}
const BURST_MARGINALS = burstMarginals();

function sequenceMarginal(rows) {
  const at = (time) =>
    product(
      rows.map((row) => {
        const cell = DATA.neuron[row] - 1;
        return TEMPLATES.weight[cell] * bell(DATA.time[row], time + TEMPLATES.offset[cell], TEMPLATES.width[cell]);
      }),
    );
  return nodes(200, false, [10, 15]).reduce((total, [time, chance]) => total + 5 * chance * at(time), 0);
}

/** ∫ r^count exp(-r exposure) Ga(r) dr, up to a constant. */
const poisson = ({ shape, rate }, count, exposure) =>
  Math.exp(logGamma(shape + count) - (shape + count) * Math.log(rate + exposure));

function neuronEvidence(rows) {
  const logs = [1, 2, 3].map((neuron) =>
    logGamma(CONCENTRATION + rows.filter((row) => DATA.neuron[row] === neuron).length),
  );
  return Math.exp(logs[0] + logs[1] + logs[2] - logGamma(3 * CONCENTRATION + rows.length));
}

/** The labels' indicators and the number of bursts. `following` is the intensity with which the third spike follows. */
function exactMeans(following) {
  const [empty] = BURST_MARGINALS;
  let [means, total] = [undefined, 0];
  for (const labels of partitions(DATA.time.length, true)) {
    const ofSequences = product(
      clustersOf(labels).map((rows) => Math.exp(logClusterPrior(rows.length, RATES)) * sequenceMarginal(rows)),
    );
    for (const follows of labels[2] < 0 ? [false, true] : [false]) {
      const rest = labels.flatMap((label, row) => (label < 0 && !(follows && row === 2) ? [row] : []));
      for (const inner of partitions(rest.length, true)) {
        const bursts = clustersOf(inner).map((members) => members.reduce((bits, i) => bits + 2 ** rest[i], 0));
        const weight = product([
          ofSequences,
          follows ? following : 1,
          neuronEvidence(rest),
          ...bursts.map((bits) => BURST_MARGINALS[bits]),
          poisson(PLAN.count, bursts.length, 1 - empty),
          poisson(BASE, inner.filter((label) => label < 0).length, DURATION),
        ]);
        const emptyBursts = ((PLAN.count.shape + bursts.length) * empty) / (PLAN.count.rate + 1 - empty);
        const values = [...indicators(labels), bursts.length + emptyBursts];
        means = values.map((value, i) => (means?.[i] ?? 0) + weight * value);
        total += weight;
      }
    }
  }
  return means.map((value) => value / total);
}

async function expectExact(settings, draws, step = (chain) => chain.step()) {
  const { chain, state, labels, backends, problem } = await startChain(
    DATA,
    { ...CONFIG, ...settings },
    withPlan(PLAN),
  );
  const { background, model, emission } = state;
  // The joint-distribution test below covers the law, and bursts.test.ts the followers' parameters.
  background.law.values.set(LAW);
  background.law.update = () => {};
  if (model.followers) model.followers.update = () => {};
  const following = emission.intensities[problem.dataset.rows.indexOf(2)] ?? 0;
  expect(following > 0).toBe(settings.repeats === "on");
  const next = async () => {
    await step(chain);
    await chain.sync();
    return [...indicators(labels()), background.scalars().populationBursts];
  };
  await expectMeans(next, exactMeans(following), draws, 0.04);
  chain.dispose();
  await backends.close();
}

describe("sequences among population bursts match the enumerated posterior", { timeout: 120_000 }, () => {
  it.each(["conditional", "collapsed", "parallel"])("under %s", (sampler) => expectExact({ sampler }, 6000));

  it("with neurons that burst", () => expectExact({ repeats: "on", burstGap: 0.1 }, 6000));

  it("when only a change of kind makes or ends a sequence", () => {
    const random = new Random(4);
    return expectExact({}, 30_000, ({ state }) => {
      state.background.move(state, random, { isWarmingUp: false, holdsParameters: false });
      state.model.updateShared(state.partition, random);
    });
  });
});

describeOnOneAdapter("sequences among population bursts", () => {
  it("match the enumerated posterior", () => expectExact({ sampler: "parallel", backend: "gpu" }, 4400), 300_000);
});

const JOINT = { widths: [0.05, 0.4], weights: { least: 2, forRootWidth: 6, ratio: 3 }, count: { shape: 4, rate: 2 } };
const MASK = { ranges: [[11, 12]], marks: [2], scored: false };

function drawLaw(random) {
  const logWidth = Math.log(0.05) + random.uniform() * Math.log(8);
  const logWeight = Math.log(Math.max(2, 6 * Math.exp(logWidth / 2))) + random.uniform() * Math.log(3);
  return [logWidth, logWeight, ...[0, 1].map(() => Math.log(0.1) + random.uniform() * Math.log(8))];
}

/** Everything from its prior. Sequences come from well beyond the window, and a mask hides a part of one neuron. */
function drawTruth(random) {
  const [law, rate, shares] = [drawLaw(random), random.gamma(2, 4), random.dirichlet(Array(3).fill(CONCENTRATION))];
  const spikes = { neuron: [], time: [], label: [] };
  const stretchOf = (time) => WINDOW.find(([low, high]) => time > low && time < high);
  const fire = (neuron, time, label) => {
    if (!stretchOf(time) || (neuron === 1 && time >= 11 && time < 12)) return;
    spikes.neuron.push(neuron + 1);
    spikes.time.push(time);
    spikes.label.push(label);
  };
  const anyTime = () => [10 + 3 * random.uniform(), 13.2 + 0.6 * random.uniform()][+(random.uniform() * DURATION > 3)];
  for (let left = random.poisson(rate * DURATION); left > 0; left--) fire(random.categorical(shares), anyTime(), -1);
  const bursts = Array.from({ length: random.poisson(random.gamma(4, 2)) }, () => {
    const usual = [0, 1].map((i) => law[i] + Math.exp(law[i + 2]) * random.normal());
    const [logWidth, logWeight] = random.uniform() < ODD_SHARE ? drawLaw(random) : usual;
    const time = anyTime();
    for (let left = random.poisson(Math.exp(logWeight)); left > 0; left--) {
      const own = time + Math.max(0.05, Math.exp(logWidth)) * random.normal();
      if (stretchOf(own) === stretchOf(time)) fire(random.categorical(shares), own, -1);
    }
    return [time - 10, logWidth, logWeight];
  });
  for (let event = random.poisson(RATES.eventRate * 7.8); event > 0; event--) {
    const time = 8 + 7.8 * random.uniform();
    for (let left = random.poisson(random.gamma(RATES.weightShape, RATES.weightRate)); left > 0; left--) {
      const neuron = random.categorical(TEMPLATES.weight);
      fire(neuron, time + TEMPLATES.offset[neuron] + TEMPLATES.width[neuron] * random.normal(), event);
    }
  }
  return { law, rate, shares, bursts, spikes };
}

function statistics({ background, partition, model }) {
  const { bursts, law } = background;
  const labels = Array.from(partition.labels.subarray(0, model.tree.count));
  const total = (value) => bursts.reduce((sum, burst) => sum + value(burst), 0);
  return {
    bursts: bursts.length,
    burstMass: total(({ mass }) => mass),
    burstWidths: total(({ logWidth }) => logWidth - law.values[0]),
    burstsAtMask: total(({ time }) => +(time > 1 && time < 2)),
    ...Object.fromEntries(Array.from(law.values, (value, i) => [`law${i}`, value])),
    baseRate: Math.log(background.save().at(-1)),
    maskedShare: model.templates.backgroundWeights[1],
    sequences: clustersOf(labels).length,
    backgroundSpikes: labels.filter((label) => label < 0).length,
  };
}

async function runFromTruth(seed) {
  const random = new Random(seed, 7);
  const { law, rate, shares, bursts, spikes } = drawTruth(random);
  const { label, ...data } = spikes;
  if (label.length === 0) return undefined;
  const settings = { ...CONFIG, edges: "correct", edgeMargin: 2, masks: [MASK], init: "random", seed };
  const { chain, state, kernel, problem } = await startChain(data, settings, withPlan(JOINT));
  const { rows, count, population } = problem.dataset;
  const own = bursts.map((values) => new Burst(population, ...values));
  state.background.load(saveBursts(rate, { law, bursts: own, rest: Float64Array.of(rate) }));
  state.model.templates.backgroundWeights.set(shares);
  state.model.loadShared(state.model.saveShared());
  state.partition.load(rows.map((row, point) => (point < count ? label[row] : EXCLUDED)));
  state.refreshFloor();
  const run = { truth: statistics(state), draws: [] };
  // The unobserved spikes are not told, so they are drawn given the rest.
  for (let round = 0; round < 15; round++) {
    drawEvents(state, random);
    kernel.imputer.impute(state, random);
    state.partition.rebuild();
  }
  for (let sweep = 0; sweep < 15; sweep++) {
    await chain.step();
    run.draws.push(statistics(state));
  }
  return run;
}

it("leaves the joint distribution of bursts, their law and sequences as it is", { timeout: 300_000 }, async () => {
  const runs = [];
  for (let seed = 1; runs.length < 500; seed++) runs.push(...[(await runFromTruth(seed)) ?? []].flat());
  expect(gewekeFailures(gewekeScores(runs))).toEqual([]);
});
