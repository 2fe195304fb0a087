/**
 * Tells whether Gaussian clusters have halos, as they do when the tails are heavy. A halo is fitted in one of two ways.
 *
 * It may be a wider cluster with the same centre. Events lie anywhere, so the number of such pairs that chance makes is
 * about Poisson. Or it may widen the cluster, which then has more points at its very middle than a Gaussian would.
 */
import { logGamma, normalCdf } from "../../../math/special.ts";
import { factorise, packedIndex, packedLength } from "../../../math/triangular.ts";
import { widthOf } from "../../../parts/kernel/factor.ts";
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
/** The middle and the body of a cluster end at about these quantiles of a standard normal: a fifth and four fifths. */
const RINGS = [-0.84, 0.84];
/** One cluster counts for at most so many standard errors, and all the middles must be `leastExcess` times as full as is due. */
const CROWDING = { mostDeviations: 4, leastExcess: 1.12 };

/** A cluster in stored coordinates. `factor` is the Cholesky factor of its covariance. */
interface Shape {
  readonly label: number;
  readonly size: number;
  readonly home: number;
  readonly place: Float64Array;
  readonly widths: Float64Array;
  readonly factor: Float64Array;
  /** The covariance of its centre, packed. */
  readonly doubt: Float64Array;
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
    const doubt = factor.map((entry) => entry / size);
    const isFit = size >= CLUSTERS.leastSize && factorise(factor, 0, dimensions);
    return isFit ? [{ label: k + 1, size, place, widths, factor, doubt, home: homes[k + 1] }] : [];
  });
}

/** The share of a Gaussian within a squared distance. */
function shareWithin(square: number, dimensions: number): number {
  let total = 0;
  for (let k = dimensions / 2; k < dimensions + 40; k++) {
    total += Math.exp(k * Math.log(square / 2) - square / 2 - logGamma(k + 1));
  }
  return total;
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
  const doubt = new Float64Array(packedLength(dimensions));
  const leastRatio = LEAST_RATIO ** dimensions;
  const widths = Float64Array.from(shapes.flatMap((shape) => [...shape.widths]));
  let count = 0;
  let mean = 0;
  for (const [k, core] of shapes.entries()) {
    for (let h = 0; h < shapes.length; h++) {
      let ratio = 1;
      for (let d = 0; d < dimensions; d++) {
        const along = widths[h * dimensions + d] / widths[k * dimensions + d];
        ratio *= along * +(along > 1);
      }
      const halo = shapes[h];
      if (ratio < leastRatio || halo.home !== core.home) continue;
      chart.offset(halo.place, 0, core.place, 0, offset);
      for (let at = 0; at < doubt.length; at++) doubt[at] = halo.doubt[at] + core.doubt[at];
      factorise(doubt, 0, dimensions);
      let chance = ball / window;
      for (let d = 0; d < dimensions; d++) chance *= doubt[packedIndex(d, d)];
      mean += Math.min(1, chance);
      if (whiten(doubt, offset) < reach * reach) count++;
    }
  }
  if (mean === 0) return [];
  let fewer = 0;
  for (let k = 0; k < count; k++) fewer += Math.exp(k * Math.log(mean) - mean - logGamma(k + 1));
  return [Math.max(0, 1 - fewer)];
}

/** Whether a cluster, out to this radius, lies in the observed region, as far as the ends of its axes tell. */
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

/** Any point counts, whatever its label, unless the kernel has further axes. Others than the cluster's own only blunt the test. */
function chanceOfCrowding(scene: Scene, shapes: readonly Shape[], labels: Int32Array): number[] {
  const { dataset, space, chart, tree } = scene;
  const { dimensions, width } = space;
  const zones = patternsOf(dataset.domain).map((pattern) => new Zones(pattern));
  const offset = new Float64Array(dimensions);
  const ninth = 2 / (9 * dimensions);
  const [middle, body] = RINGS.map((z) => dimensions * (1 - ninth + z * Math.sqrt(ninth)) ** 3);
  const share = shareWithin(middle, dimensions) / shareWithin(body, dimensions);
  let [count, deviations, seen, due] = [0, 0, 0, 0];
  for (const shape of shapes) {
    // A shape that is fitted to few points for its number of axes crowds them by itself.
    if (shape.size < 4 * dimensions ** 2 || !isObserved(scene, zones[shape.home], shape, Math.sqrt(body))) continue;
    for (let d = 0; d < tree.dimensions; d++) {
      const own = width > dimensions && d < 3 ? Math.hypot(shape.widths[0], shape.widths[1]) : undefined;
      const length = Math.sqrt(body) * (own ?? shape.widths[d - (width - dimensions)]);
      tree.query.set(d < width ? [shape.place[d] - length, shape.place[d] + length] : [-Infinity, Infinity], 2 * d);
    }
    const tileCount = tree.findTiles(shape.home);
    let [inner, total] = [0, 0];
    for (const tile of tree.found.subarray(0, tileCount)) {
      for (let point = tile * TILE_SIZE; point < tree.tileEnd(tile); point++) {
        if (tree.patternOf(point) !== shape.home || (tree.dimensions > width && labels[point] !== shape.label))
          continue;
        chart.offset(shape.place, 0, tree.positions, point * tree.dimensions, offset);
        const square = whiten(shape.factor, offset);
        if (square < body) total++;
        if (square < middle) inner++;
      }
    }
    if (total === 0) continue;
    const deviation = (inner - share * total) / Math.sqrt(total * share * (1 - share));
    deviations += Math.max(-CROWDING.mostDeviations, Math.min(CROWDING.mostDeviations, deviation));
    [count, seen, due] = [count + 1, seen + inner, due + share * total];
  }
  return count === 0 ? [] : [seen < CROWDING.leastExcess * due ? 1 : normalCdf(-deviations / Math.sqrt(count))];
}

export function checkHalos(dataset: GaussianDataset, fitted: FittedClusters): ModelCheck[] {
  if (dataset.tails || dataset.samplesSources) return [];
  const space = new Space(dataset.domain);
  const scene = { dataset, space, chart: new Chart(space), tree: PointTree.of(dataset, widthOf(dataset)) };
  const shapes = shapesOf(scene, fitted);
  // Under errors or a map, a Gaussian cluster's points are not Gaussian.
  const isPlain = !dataset.errors && !dataset.maps;
  const chances = [...chanceOfPairs(scene, shapes), ...(isPlain ? chanceOfCrowding(scene, shapes, fitted.labels) : [])];
  if (chances.length === 0) return [];
  const pValue = Math.min(1, chances.length * Math.min(...chances));
  const passed = pValue >= CHECK_LEVEL;
  const text = passed
    ? "The clusters have no denser cores than Gaussians do."
    : "Clusters have a core inside a halo, so one cluster may have been counted as several, or its outer points as " +
      "background. Try --tails heavy.";
  return [{ name: NAME, passed, text, pValue }];
}
