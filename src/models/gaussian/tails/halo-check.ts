/**
 * Tells whether Gaussian clusters come as cores inside halos, which is how they imitate one cluster with heavy tails.
 *
 * Events lie anywhere, so the chance that a narrow one's centre is where a wide one's could be is the volume of that
 * region over the window's. Under the model the number of such pairs is about Poisson.
 */
import { logGamma } from "../../../math/special.ts";
import { volumeOf } from "../../../process/axes.ts";
import { patternsOfPoints } from "../../../process/dataset.ts";
import { CHECK_LEVEL, type ModelCheck } from "../../../process/model-check.ts";
import type { FittedClusters } from "../../../process/model-definition.ts";
import type { GaussianDataset } from "../dataset.ts";
import { Space } from "../space.ts";
import { Chart } from "./chart.ts";

const NAME = "no cores in halos";
const LEAST_SIZE = 8;
/** A halo is this many times as wide as its core on average, and is wider on every axis. */
const LEAST_RATIO = 1.5;
/** Only so many of the largest clusters are compared. */
const MOST_CLUSTERS = 2000;

function poissonTail(count: number, mean: number): number {
  if (count <= mean) return 1;
  let total = 0;
  for (let k = count; k < 2 * count + 50; k++) total += Math.exp(k * Math.log(mean) - mean - logGamma(k + 1));
  return total;
}

export function checkHalos(dataset: GaussianDataset, { labels, clusters }: FittedClusters): ModelCheck[] {
  const { axes, patternBox, box } = dataset.domain;
  const space = new Space(dataset.domain);
  const chart = new Chart(space);
  const { dimensions, units } = space;
  const patterns = patternsOfPoints(dataset);
  const homes = new Int32Array(clusters.length + 1);
  for (let point = 0; patterns && point < labels.length; point++) homes[labels[point]] = patterns[point];
  const events = clusters.slice(0, MOST_CLUSTERS).flatMap(({ size, mean }, k) => {
    const place = new Float64Array(chart.length);
    space.embed(mean.subarray(1), place, 0);
    chart.aim(place, 0);
    const widths = units.map((unit, d) => Math.exp(mean[1 + dimensions + d]) / unit);
    const volume = widths.reduce((a, b) => a * b);
    return size < LEAST_SIZE ? [] : [{ size, place, widths, volume, home: homes[k + 1] }];
  });
  if (events.length < 2) return [];
  // Within this many standard errors, two centres are the same.
  const reach = Math.sqrt(dimensions) + 1.5;
  const ball = Math.exp(dimensions * Math.log(reach * Math.sqrt(Math.PI)) - logGamma(dimensions / 2 + 1));
  const window = volumeOf(dataset.filledBox ?? patternBox ?? box, axes) / Math.exp(space.logUnitVolume);
  const offset = new Float64Array(dimensions);
  let [count, expected] = [0, 0];
  for (const core of events) {
    for (const halo of events) {
      if (halo.home !== core.home || halo.volume < LEAST_RATIO ** dimensions * core.volume) continue;
      if (core.widths.some((width, d) => width >= halo.widths[d])) continue;
      chart.offset(halo.place, 0, core.place, 0, offset);
      let [square, chance] = [0, ball / window];
      for (let d = 0; d < dimensions; d++) {
        const variance = halo.widths[d] ** 2 / halo.size + core.widths[d] ** 2 / core.size;
        square += offset[d] ** 2 / variance;
        chance *= Math.sqrt(variance);
      }
      expected += Math.min(1, chance);
      if (square < reach * reach) count++;
    }
  }
  const pValue = poissonTail(count, expected);
  const passed = pValue >= CHECK_LEVEL;
  const text = passed
    ? "No more clusters lie at the middle of wider ones than chance would put there."
    : "Narrow clusters lie at the middle of wider ones, as cores in halos, so one cluster may have been counted as " +
      "several. Try --tails heavy.";
  return [{ name: NAME, passed, text, pValue }];
}
