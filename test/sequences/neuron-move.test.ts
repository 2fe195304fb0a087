// A joint-distribution test. Parameters, events, spikes and labels are drawn from the model, so they are an exact draw
// from the posterior given those spikes. Updates that leave the posterior invariant change no statistic on average.
import { describe, expect, it } from "vitest";
import { indices, sum } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { drawBursts } from "../../src/models/sequences/bursts/draw.ts";
import { BURSTINESS_PRIOR, HAZARD_PRIOR } from "../../src/models/sequences/bursts/followers.ts";
import { SequenceModel } from "../../src/models/sequences/model.ts";
import { NeuronMove } from "../../src/models/sequences/neuron-move/move.ts";
import { Templates } from "../../src/models/sequences/templates.ts";
import { warpGrid } from "../../src/models/sequences/warps.ts";
import { StepsBackground } from "../../src/process/backgrounds/steps.ts";
import { ParentBoxes } from "../../src/process/regions/parent-boxes.ts";
import { State } from "../../src/process/state.ts";
import { BatchMeans } from "../support/enumerate.ts";

const [NEURONS, TYPES, LENGTH] = [3, 2, 8];
/** In each half of the window. The events lie around the step. */
const BACKGROUND_RATES = [0.4, 2];
const WEIGHTS = { shape: 3, rate: 0.8, logNewCluster: -3 };
const PRIOR = { backgroundConcentration: 1.5, widthPseudoCount: 5, limit: 0.6 };
const [WIDTH_SCALE, OFFSET_PSEUDO_COUNT, CONCENTRATION] = [0.2, 0.5, 0.8];
/** The share of the sources that are not imputed. Followers are thinned alike, as they are where a region is hidden. */
const SEEN = 0.8;
const EDGES = Float64Array.of(0.1, 0.3);
const BASE = {
  domain: { axes: [{ name: "time", kind: "number" }], box: [[0, LENGTH]] },
  origin: 0,
  resolution: 0,
  neuronLabels: ["a", "b", "c"],
  typeLabels: ["1", "2"],
  warps: warpGrid({ warps: 2, maxWarp: 1.3, reverse: true }).grid,
  prior: PRIOR,
  // So short that the move holds some spikes to their labels.
  sequenceLength: 0.12,
};

function drawTemplates(random) {
  const templates = new Templates(BASE);
  templates.scales.set([WIDTH_SCALE, OFFSET_PSEUDO_COUNT, CONCENTRATION]);
  templates.typeProbabilities.fill(1 / TYPES);
  templates.backgroundWeights.set(random.dirichlet(Array(NEURONS).fill(PRIOR.backgroundConcentration)));
  for (let type = 0; type < TYPES; type++)
    templates.of(type).weights.set(random.dirichlet(Array(NEURONS).fill(CONCENTRATION)));
  for (let cell = 0; cell < TYPES * NEURONS; ) {
    const width = WIDTH_SCALE * Math.sqrt(PRIOR.widthPseudoCount / random.gamma(PRIOR.widthPseudoCount / 2, 0.5));
    const offset = (width * random.normal()) / Math.sqrt(OFFSET_PSEUDO_COUNT);
    if (width > PRIOR.limit || Math.abs(offset) > PRIOR.limit) continue;
    templates.offsets[cell] = offset;
    templates.widths[cell++] = width;
  }
  return templates;
}

/** Events lie in the middle of the window, so that all of their spikes fall within it. Label 0 is the background. */
function drawSources(templates, random) {
  const sources = BACKGROUND_RATES.flatMap((rate, half) =>
    Array.from({ length: random.poisson((rate * LENGTH) / 2) }, () => ({
      time: (LENGTH * (half + random.uniform())) / 2,
      neuron: random.categorical(templates.backgroundWeights),
      label: 0,
    })),
  );
  const events = [];
  for (let left = random.poisson(3); left > 0; left--) {
    const size = random.poisson(random.gamma(WEIGHTS.shape, WEIGHTS.rate));
    if (size === 0) continue;
    const event = {
      time: 3.5 + random.uniform(),
      type: random.integer(TYPES),
      warp: BASE.warps.values[random.integer(4)],
    };
    const { weights, offsets, widths } = templates.of(event.type);
    events.push(event);
    for (let i = 0; i < size; i++) {
      const neuron = random.categorical(weights);
      const time = event.time + event.warp * (offsets[neuron] + widths[neuron] * random.normal());
      sources.push({ time, neuron, label: events.length });
    }
  }
  return { sources, events };
}

/** The lags in two bins, worked out here from the spikes alone. */
function intervalsOf(times, neurons) {
  const intervals = {
    edges: EDGES,
    previous: indices(times.length).fill(-1),
    bins: new Int8Array(times.length).fill(-1),
  };
  const exposures = new Float64Array(2 * NEURONS);
  times.forEach((time, point) => {
    const later = [...times.keys()].filter((other) => neurons[other] === neurons[point] && times[other] > time);
    const [next] = later.sort((a, b) => times[a] - times[b]);
    const lag = (times[next] ?? LENGTH) - time;
    exposures[2 * neurons[point]] += Math.min(lag, EDGES[0]);
    exposures[2 * neurons[point] + 1] += Math.max(0, Math.min(lag, EDGES[1]) - EDGES[0]);
    if (next === undefined || lag >= EDGES[1]) return;
    intervals.previous[next] = point;
    intervals.bins[next] = +(lag >= EDGES[0]);
  });
  return {
    ...intervals,
    exposures: exposures.map((exposure) => SEEN * exposure),
    heldOutExposures: exposures.map(() => 0),
  };
}

/** A state drawn from the model. */
function drawState(hasBursts, random) {
  const templates = drawTemplates(random);
  const { sources, events } = drawSources(templates, random);
  const imputed = sources.filter(() => random.uniform() > SEEN);
  const seen = sources.filter((source) => !imputed.includes(source));
  const widths = Float64Array.of(EDGES[0], EDGES[1] - EDGES[0]);
  const shape = {
    burstiness: Float64Array.from(
      { length: NEURONS },
      () => +hasBursts * random.gamma(BURSTINESS_PRIOR.shape, BURSTINESS_PRIOR.rate),
    ),
    hazards: widths.map((width) => random.gamma(HAZARD_PRIOR.shape, HAZARD_PRIOR.rate) / width),
    widths,
  };
  const points = {
    coordinates: [Float64Array.from(seen, ({ time }) => time)],
    marks: Int32Array.from(seen, ({ neuron }) => neuron),
    clusters: Int32Array.from(seen, ({ label }) => label),
  };
  const { coordinates, marks, clusters } = drawBursts(
    points,
    { ...shape, hazards: shape.hazards.map((hazard) => SEEN * hazard) },
    0,
    (time) => time < LENGTH,
    random,
  );
  const count = marks.length;
  // Leaving out draws by their spikes alone keeps the rest exact.
  if (count === 0 || count > 60) return drawState(hasBursts, random);
  const bursts = hasBursts ? intervalsOf(coordinates[0], marks) : undefined;
  const model = new SequenceModel({ ...BASE, count, positions: coordinates[0], neurons: marks, bursts }, templates);
  model.followers?.load(Float64Array.of(...shape.burstiness, ...shape.hazards));
  model.followers?.refreshPoints();
  const background = new StepsBackground(1, BASE.domain, 2, coordinates[0], count);
  background.load(Float64Array.of(1, 1, 0, BACKGROUND_RATES[0], 1, BACKGROUND_RATES[1]));
  const state = new State(model, WEIGHTS, background, new ParentBoxes(model.dataset.domain));
  imputed.forEach(({ time, neuron }, i) => {
    model.setImputed(count + i, Float64Array.of(time), neuron);
  });
  const labels = [
    ...clusters.map((label, point) => (point < seen.length ? label : 0)),
    ...imputed.map(({ label }) => label),
  ];
  state.partition.load(Int32Array.from(labels, (label) => label - 1));
  labels.forEach((label, point) => {
    if (point < count) model.followers?.set(point, point >= seen.length);
    if (label === 0) return;
    const slot = state.partition.labels[point];
    const { time, type, warp } = events[label - 1];
    [model.events.times[slot], model.events.types[slot], model.events.warps[slot]] = [time, type, warp];
  });
  return state;
}

function statistics({ model, partition }) {
  const { templates, events, followers, spikes, dataset } = model;
  const { weights, offsets, widths, backgroundWeights } = templates;
  const own = new Float64Array(5);
  for (let point = 0; point < partition.pointCount; point++) {
    const slot = partition.labels[point];
    const neuron = spikes.neurons[point];
    if (slot < 0) {
      if (!followers?.follows[point]) own[0] += backgroundWeights[neuron];
      continue;
    }
    const cell = events.types[slot] * NEURONS + neuron;
    const residual = ((spikes.times[point] - events.times[slot]) / events.warps[slot] - offsets[cell]) / widths[cell];
    [1, weights[cell], residual ** 2, partition.sizes[slot]].forEach((value, i) => {
      own[1 + i] += value;
    });
  }
  const { burstiness = [], hazards = [] } = followers?.parameters ?? {};
  return [
    ...own,
    partition.clusterCount,
    ...[weights, offsets, backgroundWeights].map((values) => sum(values.map((value) => value * value))),
    ...[0, NEURONS - 1].flatMap((neuron) => [weights[neuron], backgroundWeights[neuron]]),
    sum(widths.map(Math.log)),
    dataset.count - (followers?.sourceCount ?? 0),
    ...[...burstiness, ...hazards].map(Math.log1p),
  ];
}

describe("updates of a joint draw", { timeout: 120_000 }, () => {
  const moveNeurons = (state, random) => {
    const move = new NeuronMove(state.model);
    for (let round = 0; round < 4; round++) move.run(state.partition, state, random);
  };
  const moveBursts = (state, random) => {
    for (let round = 0; round < 4; round++) {
      state.drawRepeats(random);
      state.model.followers.update(random);
      state.model.followers.refreshPoints();
      state.refreshFloor();
    }
  };

  it.each([
    ["the neurons' move", false, moveNeurons, 12],
    ["the neurons' move with bursts", true, moveNeurons, 16],
    ["the Gibbs steps of bursts", true, moveBursts, 7],
  ])("leave it as it is under %s", (_, hasBursts, update, leastMoved) => {
    const random = new Random(1);
    const changes = new BatchMeans(8000);
    while (changes.count < changes.draws) {
      const state = drawState(hasBursts, random);
      const before = statistics(state);
      update(state, random);
      changes.add(statistics(state).map((value, i) => value - before[i]));
    }
    const estimates = Array.from(changes.batches[0], (_, i) => changes.estimate(i));
    for (const [i, { mean, error }] of estimates.entries()) {
      expect(Math.abs(mean), `statistic ${i}`).toBeLessThanOrEqual(4.5 * error + 1e-12);
    }
    expect(estimates.filter(({ error }) => error > 1e-6).length).toBeGreaterThanOrEqual(leastMoved);
  });
});
