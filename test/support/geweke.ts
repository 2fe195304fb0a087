// A Geweke test with independent replicates. Rates and data are drawn from the prior and a chain starts at the truth,
// which is a draw from the posterior. Sweeps that keep the posterior invariant then leave every statistic's mean alone.
// So does a chain that stands still, and every statistic must therefore also move.
import { mean } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { gaussian } from "../../src/models/gaussian/index.ts";
import { drawEvents } from "../../src/moves/sweep.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { BACKGROUND, EXCLUDED } from "../../src/process/partition.ts";
import { startChain } from "./chains.ts";
import { drawVariation, variationStatistics } from "./variation.ts";

/** A right sampler passes this many standard errors in all but one of 15,000 comparisons. */
export const GEWEKE_LIMIT = 4;
/** The least mobility: 0 for a chain that stands still, and 1 for one that forgets its start where the data say nothing. */
const LEAST_MOBILITY = 0.01;
const NOTHING_TO_FIT = /no rows|no row is left|no row lies|cover every point/;
const RATES = ["eventRate", "weightShape", "weightRate", "backgroundRate"];
/**
 * `simulate` tells neither the shared parameters nor the unobserved points. So many rounds draw them given the true
 * labels: first the parameters alone, then both. With only 8 of the latter, 5,000 replicates can see the remainder.
 */
const SETTLING_ROUNDS = { shared: 4, imputing: 40 };

/** The root of the mean squared distance between a clustered point and its cluster's mean, in the tree's coordinates. */
function clusterWidth({ labels }, { count, positions, dimensions }, isCounted = () => true) {
  const clusters = new Map();
  for (let point = 0; point < count; point++) {
    if (labels[point] >= 0 && isCounted(point))
      clusters.set(labels[point], [...(clusters.get(labels[point]) ?? []), point]);
  }
  let [squares, freedom] = [0, 0];
  for (const points of clusters.values()) {
    freedom += points.length - 1;
    for (let d = 0; d < dimensions; d++) {
      const values = points.map((point) => positions[point * dimensions + d]);
      squares += points.length * variance(values);
    }
  }
  return Math.sqrt(squares / Math.max(1, freedom));
}

/** How far the replicates' own widths are from those of their clusters. No mean of either alone would show them come apart. */
function widthMisfit(partition, tree, saved, plots) {
  const gaps = Array.from({ length: plots }, (_, plot) => {
    const width = clusterWidth(partition, tree, (point) => tree.patternOf(point) === plot);
    return width > 0 ? Math.abs(Math.log(width / (Math.SQRT2 * saved.at(-1))) - saved[plot]) : 0;
  });
  return mean(gaps);
}

function variance(values) {
  const middle = mean(values);
  return mean(values.map((value) => (value - middle) ** 2));
}

function statistics({ prior, background, partition, model, exposure, variation }, heldOut, tracksShared) {
  const sizes = new Map();
  for (const label of partition.labels.subarray(0, model.tree.count)) sizes.set(label, (sizes.get(label) ?? 0) + 1);
  const backgroundPoints = sizes.get(BACKGROUND) ?? 0;
  sizes.delete(BACKGROUND);
  const { eventRate, weightShape, weightRate } = prior.rates;
  // Where the rates have log-normal factors, a few huge data sets would otherwise make up all of a count's variance.
  const widths = variation?.save().width;
  const tamed = variation ? Math.log1p : Number;
  return {
    eventRate: Math.log(eventRate),
    meanWeight: Math.log((weightShape || 1) / weightRate),
    backgroundRate: Math.log(background.save()[0]),
    clusters: tamed(sizes.size),
    singletons: tamed([...sizes.values()].filter((size) => size === 1).length),
    backgroundPoints: tamed(backgroundPoints),
    heldOut: tamed(heldOut),
    clusterWidth: clusterWidth(partition, model.tree),
    ...Object.fromEntries(
      Object.entries(exposure?.scalars() ?? {}).flatMap(([name, x]) => [
        [name, x],
        [`${name} squared`, x * x],
      ]),
    ),
    ...(variation && variationStatistics(variation)),
    ...(widths && { widthMisfit: widthMisfit(partition, model.tree, widths, variation.priors.count) }),
    ...(tracksShared &&
      Object.fromEntries(Object.entries(model.scalars()).map(([name, x]) => [name, Math.log(Math.abs(x))]))),
  };
}

/**
 * Settings for `geweke` under which a Gaussian model in flat space learns its covariances' prior. The typical widths lie
 * between `least` and `most` times the window's `sides`, and the degrees of freedom are learned too unless `dof` is given.
 * With `mayTilt`, so is the correlation of two axes.
 */
export function learnedCovariance({ least, most, dof, sides = [1, 1], mayTilt = false }) {
  const definition = {
    ...gaussian,
    prepare(...inputs) {
      const { dataset, settings } = gaussian.prepare(...inputs);
      const [leastWidths, mostWidths] = [least, most].map((width) => Float64Array.from(sides, () => width));
      return {
        dataset: { ...dataset, covariance: { ...dataset.covariance, leastWidths, mostWidths, mayTilt } },
        settings,
      };
    },
  };
  function drawShared(random) {
    const logWidths = sides.map(() => Math.log(least) + random.uniform() * Math.log(most / least));
    const logDensity = logWidths.reduce((total, value) => total - Math.abs(value - mean(logWidths)), 0);
    const logExcess = Math.log(10) + 2 * random.normal();
    if (Math.log(random.uniform()) > logDensity || logExcess > Math.log(1e5)) return drawShared(random);
    const tilt = mayTilt ? Math.log(random.uniform() / random.uniform()) : 0;
    if (Math.abs(tilt) > 3 || Math.exp(Math.min(...logWidths)) < least * Math.cosh(tilt)) return drawShared(random);
    const freedom = dof ?? sides.length + Math.exp(logExcess);
    const scale = logWidths.map((value, d) => (freedom - sides.length + 1) * (sides[d] * Math.exp(value)) ** 2);
    const cross = Math.tanh(tilt) * Math.sqrt(scale[0] * scale[1]);
    const matrix = [
      [scale[0], cross],
      [cross, scale[1]],
    ];
    return {
      settings: { covariance: { dof: freedom, scale: mayTilt ? matrix : scale } },
      values: Float64Array.of(...logWidths, logExcess, ...(mayTilt ? [tilt] : [])),
      logRoom: Math.min(...logWidths) - Math.log(least * Math.cosh(tilt)),
    };
  }
  return { definition, drawShared };
}

/** Independent patterns of one process, told apart by the column `plot`. Undefined if one is empty, and so has no label. */
function simulatePlots(process, seed, count, ownProcess = (shared) => shared) {
  const plots = Array.from({ length: count }, (_, k) =>
    simulate({ ...ownProcess(process, k), seed: seed + 100_000 * k }),
  );
  if (plots.some(({ cluster }) => cluster.length === 0)) return undefined;
  const joined = (entry) => plots.flatMap((plot, k) => Array.from(entry(plot, k)));
  return {
    ...Object.fromEntries(Object.keys(plots[0]).map((name) => [name, joined((plot) => plot[name])])),
    cluster: joined(({ cluster }, k) => Array.from(cluster, (label) => label && count * label + k)),
    plot: joined(({ cluster }, k) => Array.from(cluster, () => k)),
  };
}

async function replicate(settings, seed) {
  const { model, fit, simulation, conditions, sweeps, definition, drawShared, drawEffects, backends, step } = settings;
  const plots = conditions?.length ?? settings.plots;
  const random = new Random(seed, 7);
  const draw = (rate) => (typeof rate === "object" ? random.gamma(rate.shape, rate.rate) : rate);
  const truth = Object.fromEntries(RATES.map((key) => [key, draw(model[key])]));
  const shared = drawShared?.(random);
  const effects = drawEffects?.(random);
  const process = { ...model, edges: "correct", ...simulation, ...shared?.settings, ...truth, effects };
  const varied = conditions && drawVariation(conditions, { ...model, width: shared }, random);
  // The prior is cut off where a replicate's width is below the floor.
  if (varied?.saved.width?.subarray(0, plots).some((log) => log < -shared.logRoom)) return undefined;
  const simulated = plots ? simulatePlots(process, seed, plots, varied?.ownProcess) : simulate({ ...process, seed });
  if (!simulated) return undefined;
  const { cluster, ...data } = simulated;
  if (conditions) data.condition = data.plot.map((plot) => conditions[plot]);
  const pooling = conditions ? { ...(conditions.includes(1) && { condition: "condition" }) } : { pooling: "complete" };
  const holdOut = fit.holdOut && { ...fit.holdOut, seed };
  // Passing over a replicate for what was observed in it does no harm. Doing so for its held-out points would.
  const started = await startChain(
    data,
    { ...model, ...fit, ...(plots && { replicate: "plot", ...pooling }), holdOut, init: "random", seed },
    definition,
    backends,
  ).catch((error) => {
    if (!NOTHING_TO_FIT.test(error.message)) throw error;
  });
  if (!started) return undefined;
  const { chain, state, kernel, problem } = started;
  const { count, rows } = problem.dataset;
  const { backgroundRate, ...rates } = truth;
  state.prior.rates = rates;
  state.background.load(Float64Array.of(backgroundRate));
  state.partition.load(rows.map((row, point) => (point < count ? cluster[row] - 1 : EXCLUDED)));
  if (shared) {
    // Those of a time's shape and of tails come first.
    const values = state.model.saveShared();
    values.set(shared.values, values.length - shared.values.length);
    state.model.loadShared(values);
  }
  const terms = state.exposure?.plan.terms;
  state.exposure?.load(Float64Array.from(terms, ({ name, scale }) => effects[name] * scale));
  if (varied) state.variation.load(varied.saved);
  const measure = (heldOut = kernel.imputer?.heldOutCount ?? 0) => statistics(state, heldOut, shared !== undefined);
  const atTruth = measure(rows.length - count);
  for (let round = -SETTLING_ROUNDS.shared; round < SETTLING_ROUNDS.imputing; round++) {
    if (!shared) state.model.updateShared(state.partition, random);
    state.refreshFloor();
    if (round < 0) continue;
    drawEvents(state, random);
    kernel.exposureMoves?.moveWeights(random, true);
    kernel.imputer?.impute(state, random);
    state.partition.rebuild();
  }
  const run = { truth: atTruth, start: measure(), draws: [] };
  for (let sweep = 0; sweep < sweeps; sweep++) {
    await step(chain);
    await chain.sync();
    run.draws.push(measure());
  }
  chain.dispose();
  return run;
}

/**
 * Each statistic's `drift`, its mean change from the truth in standard errors, and its `mobility`, half the mean square of
 * its change from the start to the last draw over its variance between replicates. One that the model fixes has neither.
 * A run holds the statistics at the `truth`, at the chain's `start` if that differs, and in its `draws`.
 */
export function gewekeScores(runs) {
  const scoresOf = (name) => {
    const values = runs.flatMap(({ truth, draws }) => [truth, ...draws].map((each) => each[name]));
    if (values.every((value) => value === values[0])) return [];
    const changes = runs.map(({ truth, draws }) => mean(draws.map((draw) => draw[name] - truth[name])));
    const drift = mean(changes) === 0 ? 0 : mean(changes) / Math.sqrt(variance(changes) / (runs.length - 1));
    const jumps = runs.map(({ truth, start = truth, draws }) => (draws.at(-1)[name] - start[name]) ** 2);
    return [[name, { drift, mobility: mean(jumps) / (2 * variance(values)) }]];
  };
  return Object.fromEntries(Object.keys(runs[0].truth).flatMap(scoresOf));
}

/**
 * The `gewekeScores` of a sampler. `model` holds the settings that simulation and fit share, with all four rates as numbers
 * or gamma priors; `simulation` and `fit` hold what only they take. `definition` replaces the fitted model, `backends` is a
 * pool for all replicates to share, `step` replaces a sweep, and `plots` is a number of patterns that share everything. In its place,
 * `conditions` has the condition of each of some partly pooled ones, numbered from 0 as they first appear.
 * `drawShared` draws the model's shared parameters from
 * their prior, as `settings` to simulate with and `values` to load, and the model's scalars are then tracked too. `drawEffects`
 * draws the covariates' effects from their prior, by name and in their own units.
 */
export async function geweke({ replicates = 200, ...given }) {
  const settings = { fit: {}, simulation: {}, sweeps: 20, step: (chain) => chain.step(), ...given };
  const runs = [];
  for (let seed = 1; runs.length < replicates; seed++) {
    const run = await replicate(settings, seed);
    if (run) runs.push(run);
  }
  return gewekeScores(runs);
}

/** The statistics that drift or stand still, with their scores. */
export function gewekeFailures(scores) {
  return Object.entries(scores).filter(
    ([, { drift, mobility }]) => !(Math.abs(drift) < GEWEKE_LIMIT && mobility > LEAST_MOBILITY),
  );
}
