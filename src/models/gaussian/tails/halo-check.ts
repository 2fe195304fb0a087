/**
 * Tells whether Gaussian clusters have halos, as they do when the tails are heavy. A halo is fitted in one of two ways.
 *
 * It may be a wider cluster with the same centre. Events lie anywhere, so the number of such pairs that chance makes is
 * about Poisson. Or it may be left as background, which is then denser just beyond the clusters than further out.
 */
import { logGamma } from "../../../math/special.ts";
import { factorise, packedIndex } from "../../../math/triangular.ts";
import { widthOf } from "../../../parts/kernel/factor.ts";
import type { SteadyDataset } from "../../../parts/steady/plan.ts";
import { volumeOf } from "../../../process/axes.ts";
import { patternsOf } from "../../../process/dataset.ts";
import { CHECK_LEVEL, type ModelCheck } from "../../../process/model-check.ts";
import type { FittedClusters } from "../../../process/model-definition.ts";
import { emptyTerm } from "../../../process/outputs.ts";
import { PointTree, TILE_SIZE } from "../../../process/point-tree.ts";
import { OBSERVED, Zones } from "../../../process/regions/zones.ts";
import type { GaussianDataset } from "../dataset.ts";
import { readEvent } from "../features.ts";
import { Space } from "../space.ts";
import { Chart } from "./chart.ts";
import { whiten } from "./student.ts";

const NAME = "no halos";
/** Only so many of the largest clusters are looked at, and none that is smaller than `leastSize`. */
const CLUSTERS = { most: 2000, leastSize: 15 };
/** A halo is this many times as wide as its core on average, and is wider on every axis. */
const LEAST_RATIO = 1.5;
/** The inner shell starts where about `strays` of a cluster's own points are further out. The shells end at these multiples. */
const SHELLS = { strays: 0.02, inner: 1.5, outer: 2.5 };

/** A cluster in stored coordinates. `factor` is the Cholesky factor of its covariance. */
interface Shape {
  readonly size: number;
  readonly home: number;
  readonly place: Float64Array;
  readonly widths: Float64Array;
  readonly factor: Float64Array;
}

interface Scene {
  readonly dataset: GaussianDataset;
  readonly space: Space;
  readonly chart: Chart;
  readonly tree: PointTree;
}

function shapesOf({ space, chart, tree }: Scene, { labels, clusters }: FittedClusters): Shape[] {
  const { dimensions, units } = space;
  const axes = Array.from(units, (_, d) => d);
  const homes = new Int32Array(clusters.length + 1);
  for (let point = 0; point < tree.count; point++) homes[labels[point]] = tree.patternOf(point);
  return clusters.slice(0, CLUSTERS.most).flatMap(({ size, mean }, k) => {
    const term = emptyTerm(dimensions);
    const { covariance: factor } = term;
    const place = new Float64Array(chart.length);
    readEvent(mean, 1, axes, term);
    space.embed(term.centre, place, 0);
    chart.aim(place, 0);
    for (const i of axes) for (let j = 0; j <= i; j++) factor[packedIndex(i, j)] /= units[i] * units[j];
    const widths = units.map((_, d) => Math.sqrt(factor[packedIndex(d, d)]));
    const isFit = size >= CLUSTERS.leastSize && factorise(factor, 0, dimensions);
    return isFit ? [{ size, place, widths, factor, home: homes[k + 1] }] : [];
  });
}

/** The chance of `count` or more, from the log probability of each count up to `most`. */
function upperTail(count: number, most: number, logProbability: (k: number) => number): number {
  let total = 0;
  for (let k = count; k <= most; k++) total += Math.exp(logProbability(k));
  return count === 0 ? 1 : total;
}

/** Each test gives its p-value, or none if it has nothing to go on. */
function chanceOfPairs({ dataset, space, chart }: Scene, shapes: readonly Shape[]): number[] {
  const { axes, patternBox, box } = dataset.domain;
  const { dimensions } = space;
  // Within this many standard errors, two centres are the same.
  const reach = Math.sqrt(dimensions) + 1.5;
  const ball = Math.exp(dimensions * Math.log(reach * Math.sqrt(Math.PI)) - logGamma(dimensions / 2 + 1));
  const window = volumeOf(patternBox ?? box, axes) / Math.exp(space.logUnitVolume);
  const offset = new Float64Array(dimensions);
  let [count, mean] = [0, 0];
  for (const core of shapes) {
    for (const halo of shapes) {
      if (halo.home !== core.home) continue;
      chart.offset(halo.place, 0, core.place, 0, offset);
      let [square, chance, ratio] = [0, ball / window, 1];
      for (let d = 0; d < dimensions; d++) {
        const variance = halo.widths[d] ** 2 / halo.size + core.widths[d] ** 2 / core.size;
        square += offset[d] ** 2 / variance;
        chance *= Math.sqrt(variance);
        ratio *= halo.widths[d] > core.widths[d] ? halo.widths[d] / core.widths[d] : 0;
      }
      if (ratio < LEAST_RATIO ** dimensions) continue;
      mean += Math.min(1, chance);
      if (square < reach * reach) count++;
    }
  }
  if (mean === 0) return [];
  return [count <= mean ? 1 : upperTail(count, 2 * count + 50, (k) => k * Math.log(mean) - mean - logGamma(k + 1))];
}

/** Whether a shell of this radius lies in the observed region, as far as the ends of its axes tell. */
function isObserved({ space, chart }: Scene, zones: Zones, { place, widths }: Shape, radius: number): boolean {
  const stored = new Float64Array(space.width);
  const position = new Float64Array(space.dimensions);
  return [-radius, radius].every((length) =>
    widths.every((_, d) => {
      const offset = widths.map((width, e) => (e === d ? length * width : 0));
      if (!chart.move(place, 0, offset, stored, 0)) return false;
      space.locate(stored, 0, position);
      return zones.of(position, 0) === OBSERVED;
    }),
  );
}

function chanceOfShells(scene: Scene, shapes: readonly Shape[], labels: Int32Array): number[] {
  const { dataset, space, chart, tree } = scene;
  const { dimensions, width } = space;
  const zones = patternsOf(dataset.domain).map((pattern) => new Zones(pattern));
  const offset = new Float64Array(dimensions);
  let [inner, total] = [0, 0];
  for (const shape of shapes) {
    const least = Math.sqrt(2 * Math.log(shape.size / SHELLS.strays) + 2.5 * Math.max(0, dimensions - 2));
    if (!isObserved(scene, zones[shape.home], shape, SHELLS.outer * least)) continue;
    for (let d = 0; d < width; d++) {
      const own = width > dimensions && d < 3 ? Math.hypot(shape.widths[0], shape.widths[1]) : undefined;
      const length = SHELLS.outer * least * (own ?? shape.widths[d - (width - dimensions)]);
      tree.query.set([shape.place[d] - length, shape.place[d] + length], 2 * d);
    }
    const count = tree.findTiles(shape.home);
    for (const tile of tree.found.subarray(0, count)) {
      for (let point = tile * TILE_SIZE; point < tree.tileEnd(tile); point++) {
        if (labels[point] !== 0 || tree.patternOf(point) !== shape.home) continue;
        chart.offset(shape.place, 0, tree.positions, point * width, offset);
        const multiple = Math.sqrt(whiten(shape.factor, offset)) / least;
        if (multiple > 1 && multiple < SHELLS.outer) total++;
        if (multiple > 1 && multiple < SHELLS.inner) inner++;
      }
    }
  }
  const share = (SHELLS.inner ** dimensions - 1) / (SHELLS.outer ** dimensions - 1);
  const logWays = (k: number): number => logGamma(total + 1) - logGamma(k + 1) - logGamma(total - k + 1);
  if (share ** total > CHECK_LEVEL) return [];
  return [upperTail(inner, total, (k) => logWays(k) + k * Math.log(share) + (total - k) * Math.log1p(-share))];
}

export function checkHalos(dataset: GaussianDataset & SteadyDataset, fitted: FittedClusters): ModelCheck[] {
  if (dataset.tails || dataset.samplesSources) return [];
  const space = new Space(dataset.domain);
  const scene = { dataset, space, chart: new Chart(space), tree: PointTree.of(dataset, widthOf(dataset)) };
  const shapes = shapesOf(scene, fitted);
  // Steady sources and maps can crowd the background around clusters, and errors carry a cluster's own points into its shells.
  const isPlain = !dataset.steady && !dataset.maps && !dataset.errors && dataset.factors.length === 1;
  const chances = [...chanceOfPairs(scene, shapes), ...(isPlain ? chanceOfShells(scene, shapes, fitted.labels) : [])];
  if (chances.length === 0) return [];
  const pValue = Math.min(1, chances.length * Math.min(...chances));
  const passed = pValue >= CHECK_LEVEL;
  const text = passed
    ? "No more points lie around the clusters than Gaussian tails allow."
    : "Clusters have a core inside a halo, so one cluster may have been counted as several, or its outer points as " +
      "background. Try --tails heavy.";
  return [{ name: NAME, passed, text, pValue }];
}
