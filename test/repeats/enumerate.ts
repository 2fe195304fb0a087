// The joint posterior of molecules and clusters for a few rows, by enumeration, written apart from the product's code.
import { logGamma, logSumExp } from "../../src/math/special.ts";
import { clustersOf, indicators, logClusterPrior, partitions } from "../support/enumerate.ts";

/** Each row's indicators of clusters, and then those of molecules. */
export function jointIndicators(labels, molecules) {
  return [...indicators(labels), ...indicators(molecules)];
}

/** Observations `{ at, variance }` of one centre with a flat prior: their log density, and what they say of the centre. */
function pool(observations) {
  const variance = 1 / observations.reduce((sum, { variance }) => sum + 1 / variance, 0);
  const at = observations[0].at.map(
    (_, d) => variance * observations.reduce((sum, o) => sum + o.at[d] / o.variance, 0),
  );
  let log = (at.length / 2) * Math.log(2 * Math.PI * variance);
  for (const o of observations) {
    for (const [d, x] of o.at.entries())
      log -= 0.5 * (Math.log(2 * Math.PI * o.variance) + (x - at[d]) ** 2 / o.variance);
  }
  return { at, variance, log };
}

/** The log probability of a sequence of steps, each uniform within its bin, with the bins' Dirichlet shares integrated out or held. */
function logDirichletSteps(bins, concentrations, widths, isHeld) {
  const seen = concentrations.slice();
  return bins.reduce((log, bin) => {
    const share = seen[bin] / seen.reduce((a, b) => a + b);
    if (!isHeld) seen[bin]++;
    return log + Math.log(share / widths[bin]);
  }, 0);
}

/** For frames 0 to 6, which make seven stretches, and gaps in the bins 1, 2, 3 to 4 and 5 to 6. */
function logFrames(molecules, frames, drawsStarts, isHeld) {
  const sorted = molecules.map((rows) => rows.map((row) => frames[row]).sort());
  const gaps = sorted.flatMap((times) => times.slice(1).map((time, i) => time - times[i]));
  if (gaps.includes(0)) return -Infinity;
  const ones = new Array(7).fill(1);
  const starts = sorted.map(([first]) => first);
  const bins = gaps.map((gap) => Math.ceil(Math.log2(gap)));
  return (
    (drawsStarts ? logDirichletSteps(starts, ones, ones, isHeld) : 0) +
    logDirichletSteps(bins, [4, 0.5, 0.5, 0.5], [1, 1, 2, 2], isHeld)
  );
}

/** The log density of the times of a cluster's molecules, each of which is that of any one of its rows. */
function logTimes(molecules, frames, width) {
  const choices = molecules.reduce((all, rows) => all.flatMap((heads) => rows.map((row) => [...heads, row])), [[]]);
  const logs = choices.map((heads) => pool(heads.map((row) => ({ at: [frames[row]], variance: width ** 2 }))).log);
  return logSumExp(logs) - Math.log(choices.length);
}

function logCounts(molecules, rowCount, meanRows) {
  const ends = molecules.length;
  if (meanRows === undefined) return logGamma(1 + ends) + logGamma(1 + rowCount - ends);
  return -ends * Math.log(meanRows) + (rowCount - ends) * Math.log(1 - 1 / meanRows);
}

/** Every choice of outliers and, by quadrature, of the floor under the uncertainties: the rows' variances and a log weight. */
function varianceCases({ rows, uncertainties, isHeld, sources: { error, outlierShare } }) {
  const median = uncertainties?.toSorted((a, b) => a - b)[rows.length >> 1];
  return (uncertainties && !isHeld ? [-4, -3, -2, -1, 0, 1, 2, 3, 4] : [0]).flatMap((z) => {
    const floor = 1 / (1 + Math.exp(2 - 1.5 * z));
    return Array.from({ length: outlierShare > 0 ? 2 ** rows.length : 1 }, (_, bits) => {
      const isOutlier = (row) => (bits >> row) & 1;
      const relative = (row) => (uncertainties ? (1 - floor) * (uncertainties[row] / median) ** 2 + floor : 1);
      return {
        variances: rows.map((_, row) => error ** 2 * relative(row) * (isOutlier(row) ? 8 : 1)),
        log: rows.reduce(
          (log, _, row) => log + Math.log(isOutlier(row) ? outlierShare : 1 - outlierShare),
          -0.5 * z * z,
        ),
      };
    });
  });
}

/** A case for every choice, by quadrature, of each molecule's factor τ on the variances. A large shape leaves τ at 1. */
function withSpreads(cases, molecules, shape) {
  if (shape > 1e4) return cases;
  const logSpreads = Array.from({ length: 9 }, (_, i) => 0.7 * i - 1.75);
  const logPrior = (logSpread) => -shape * (logSpread + Math.exp(-logSpread));
  const logTotal = logSumExp(logSpreads.map(logPrior));
  return molecules.reduce(
    (sofar, members) =>
      sofar.flatMap(({ variances, log }) =>
        logSpreads.map((logSpread) => ({
          variances: variances.map((variance, row) =>
            members.includes(row) ? variance * Math.exp(logSpread) : variance,
          ),
          log: log + logPrior(logSpread) - logTotal,
        })),
      ),
    cases,
  );
}

/** The log density of the rows' places in these `cases`, as a function of the molecules' clusters. */
function logPlacesIn(cases, rows, molecules, width) {
  const pooled = cases.map(({ variances }) =>
    molecules.map((members) => pool(members.map((row) => ({ at: rows[row], variance: variances[row] })))),
  );
  return (clusters) =>
    pooled.map((centres, c) =>
      clusters.reduce(
        (sum, members) =>
          sum + pool(members.map((m) => ({ ...centres[m], variance: centres[m].variance + width ** 2 }))).log,
        centres.reduce((sum, centre) => sum + centre.log, cases[c].log),
      ),
    );
}

/**
 * The same by their kinds, for molecules of which a uniform share is uneven. There must be two axes, and no
 * outliers or uncertainties. Given each τ the axes are independent, so an uneven molecule's is summed out on each apart.
 */
function logUnevenPlaces(model, molecules) {
  const { rows, width, sources } = model;
  const cases = withSpreads(varianceCases(model), molecules, sources.errorShape);
  const unweighted = cases.map(({ variances }) => ({ variances, log: 0 }));
  const axes = [0, 1].map((d) =>
    logPlacesIn(
      unweighted,
      rows.map((row) => [row[d]]),
      molecules,
      width,
    ),
  );
  return (clusters) => {
    const alongAxes = axes.map((logPlaces) => logPlaces(clusters));
    return Array.from({ length: 2 ** molecules.length }, (_, bits) => {
      const round = molecules.filter((_, m) => (bits >> m) & 1);
      // For each choice of the round molecules' τ: its prior chance, and that times the density along each axis.
      const sums = new Map();
      for (const [c, { variances, log }] of cases.entries()) {
        const key = round.map(([row]) => variances[row]).join();
        const terms = [log, log + alongAxes[0][c], log + alongAxes[1][c]].map(Math.exp);
        sums.set(
          key,
          terms.map((term, i) => term + (sums.get(key)?.[i] ?? 0)),
        );
      }
      const density = [...sums.values()].reduce((sum, [prior, x, y]) => sum + (x * y) / prior, 0);
      const logKinds = model.isHeld
        ? -molecules.length * Math.LN2
        : logGamma(1 + round.length) + logGamma(1 + molecules.length - round.length) - logGamma(2 + molecules.length);
      return logKinds + Math.log(density);
    });
  };
}

/**
 * The posterior means of `jointIndicators`, for round clusters of a known `width` and a background rate at each row. If
 * the model `isHeld`, the floor, the uneven share and the frames' chances keep the values that a chain starts with.
 */
export function enumerateJoint(model) {
  const { rows, frames, width, backgroundRates, sources, timeWidth } = model;

  const states = [];
  for (const moleculeOf of partitions(rows.length, false)) {
    const molecules = clustersOf(moleculeOf);
    const logOrders = molecules.reduce((log, { length }) => log + logGamma(length + 1), 0);
    const logRows =
      logCounts(molecules, rows.length, sources.rows) +
      (frames ? logFrames(molecules, frames, !timeWidth, model.isHeld) : logOrders);
    const logPlaces =
      sources.errorShape > 1e4 || sources.unevenShare === 0
        ? logPlacesIn(withSpreads(varianceCases(model), molecules, sources.errorShape), rows, molecules, width)
        : logUnevenPlaces(model, molecules);
    for (const labels of partitions(molecules.length, true)) {
      let log = logRows;
      for (const [m, members] of molecules.entries()) {
        if (labels[m] < 0)
          log += Math.log(members.reduce((sum, row) => sum + backgroundRates[row], 0) / members.length);
      }
      const clusters = clustersOf(labels);
      for (const { length } of clusters) log += logClusterPrior(length, model);
      for (const members of timeWidth ? clusters : [])
        log += logTimes(
          members.map((m) => molecules[m]),
          frames,
          timeWidth,
        );
      const values = jointIndicators(
        moleculeOf.map((m) => labels[m]),
        moleculeOf,
      );
      states.push({ log: log + logSumExp(logPlaces(clusters)), values });
    }
  }
  const logTotal = logSumExp(states.map(({ log }) => log));
  return states[0].values.map((_, i) =>
    states.reduce((sum, { log, values }) => sum + Math.exp(log - logTotal) * values[i], 0),
  );
}
