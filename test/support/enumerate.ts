// Exact posteriors by enumerating every partition, and the comparison of a chain with one.
import { expect } from "vitest";
import { logGamma } from "../../src/math/special.ts";

/** Every labelling of `count` points: -1 is background, and clusters are numbered by their first point. */
export function* partitions(count, hasBackground, labels = [], clusters = 0) {
  if (labels.length === count) {
    yield labels;
    return;
  }
  for (let label = hasBackground ? -1 : 0; label <= clusters; label++) {
    yield* partitions(count, hasBackground, [...labels, label], Math.max(clusters, label + 1));
  }
}

/** The points of each cluster. */
export function clustersOf(labels) {
  const clusters = new Map();
  labels.forEach((label, point) => {
    if (label >= 0) clusters.set(label, [...(clusters.get(label) ?? []), point]);
  });
  return [...clusters.values()];
}

/** Indicators of a partition: its number of clusters, each point being background, and each pair sharing a cluster. */
export function indicators(labels) {
  const count = labels.length;
  const values = new Float64Array(count + 1 + count + count * count);
  const seen = new Set();
  for (let i = 0; i < count; i++) {
    if (labels[i] < 0) values[count + 1 + i] = 1;
    else seen.add(labels[i]);
    for (let j = 0; j < count; j++)
      values[2 * count + 1 + i * count + j] = labels[i] >= 0 && labels[i] === labels[j] ? 1 : 0;
  }
  values[seen.size] = 1;
  return values;
}

/** The posterior mean of `statistic`, where `logDensity(labels)` is the unnormalised log posterior of a partition. */
export function enumerate(count, hasBackground, logDensity, statistic = indicators) {
  const all = [...partitions(count, hasBackground)];
  const logs = all.map(logDensity);
  const largest = logs.reduce((a, b) => Math.max(a, b));
  const weights = logs.map((log) => Math.exp(log - largest));
  const total = weights.reduce((a, b) => a + b);
  const means = new Float64Array(statistic(all[0]).length);
  all.forEach((labels, p) => {
    for (const [i, value] of statistic(labels).entries()) means[i] += (value * weights[p]) / total;
  });
  return means;
}

/** The log prior factor of a cluster of `size` points, per unit volume, straight from the paper's Theorem 1. */
export function logClusterPrior(size, { eventRate, weightShape, weightRate }) {
  const empty = weightShape * Math.log(weightRate / (1 + weightRate));
  return (
    Math.log(eventRate) + empty + logGamma(size + weightShape) - logGamma(weightShape) - size * Math.log(1 + weightRate)
  );
}

const BATCHES = 40;

/** Means of a series of vectors with their Monte Carlo standard errors, by batch means. */
export class BatchMeans {
  constructor(draws) {
    this.batchSize = Math.floor(draws / BATCHES);
    this.draws = this.batchSize * BATCHES;
    this.batches = [];
    this.count = 0;
  }

  add(values) {
    if (this.count % this.batchSize === 0) this.batches.push(new Float64Array(values.length));
    const batch = this.batches.at(-1);
    for (let i = 0; i < values.length; i++) batch[i] += values[i] / this.batchSize;
    this.count++;
  }

  estimate(i) {
    const mean = this.batches.reduce((sum, batch) => sum + batch[i], 0) / BATCHES;
    const variance = this.batches.reduce((sum, batch) => sum + (batch[i] - mean) ** 2, 0) / (BATCHES - 1);
    return { mean, error: Math.sqrt(variance / BATCHES) };
  }
}

/** With 39 degrees of freedom, a right sampler passes 5 standard errors in all but one of 80,000 comparisons. */
const ERRORS = 5;

/**
 * Calls `next` for each draw's statistics and expects their means to match `exact` within the Monte Carlo error.
 * A chain that mixes too slowly to be judged fails too: each error must be under `mostError` (times |exact| above 1).
 */
export async function expectMeans(next, exact, draws, mostError = 0.02) {
  const means = new BatchMeans(draws);
  while (means.count < means.draws) means.add(await next());
  for (const [i, expected] of exact.entries()) {
    const { mean, error } = means.estimate(i);
    // An event too rare to have been seen has no batch variance, so allow for a few visits.
    const tolerance = ERRORS * error + 30 / draws;
    expect(Math.abs(mean - expected), `statistic ${i}: ${mean} against ${expected}`).toBeLessThan(tolerance);
    expect(error, `Monte Carlo error of statistic ${i}`).toBeLessThan(mostError * Math.max(1, Math.abs(expected)));
  }
}
