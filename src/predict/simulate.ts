/** Simulates a data set from a fit. */
import type { Columns } from "../data/table.ts";
import type { SimulatedColumns } from "../data/typed-columns.ts";
import { indices, sum } from "../math/arrays.ts";
import { Random } from "../math/random.ts";
import { showCoordinates, sphereOf, wrapLongitude } from "../process/axes.ts";
import type { SimulatedRows } from "../process/outputs.ts";
import { windowTest } from "../process/regions/window.ts";
import { Replicator } from "./replicates.ts";
import { type Site, sitesOf } from "./site.ts";
import { type Fitted, problemOf } from "./stored-fit.ts";

/** Keeps the stream apart from those of chains and of `simulate`. */
const STREAM = -2;

/** The sites' points in the data's coordinates, one site after another, with no cluster's or source's number used twice. */
function joinSites(
  parts: readonly SimulatedRows[],
  sites: readonly Site[],
): { points: SimulatedRows; siteOfPoint: Int32Array } {
  const count = sum(parts.map(({ marks }) => marks.length));
  const coordinates = sites[0].shift.map(() => new Float64Array(count));
  const [marks, clusters, sources, siteOfPoint] = [0, 0, 0, 0].map(() => new Int32Array(count));
  let [start, earlier] = [0, 0];
  for (const [k, part] of parts.entries()) {
    for (const [d, shift] of sites[k].shift.entries())
      coordinates[d].set(
        part.coordinates[d].map((value) => value - shift),
        start,
      );
    marks.set(part.marks, start);
    clusters.set(
      part.clusters.map((cluster) => cluster && cluster + earlier),
      start,
    );
    sources.set(part.sources?.map((source) => start + source) ?? [], start);
    siteOfPoint.fill(k, start, start + part.marks.length);
    start += part.marks.length;
    earlier += part.clusters.reduce((a, b) => Math.max(a, b), 0);
  }
  return { points: { coordinates, marks, clusters, sources: parts[0].sources && sources }, siteOfPoint };
}

/** Numbers the values from 1 as they first appear. The value `none` becomes 0. */
function numberInOrder(values: Int32Array, order: Int32Array, none: number): Int32Array {
  const numbers = new Map([[none, 0]]);
  return order.map((point) => {
    if (!numbers.has(values[point])) numbers.set(values[point], numbers.size);
    return numbers.get(values[point]) ?? 0;
  });
}

/**
 * A new data set on the fit's window, under a posterior draw that the seed picks: the fit's coordinates, the neuron or
 * author if there is one, a document's words, and the true `cluster`, 0 being background. Rows on one axis are sorted, others shuffled.
 * Bursts and molecules are drawn whole, with their `source`; with other repeats, each row is a source.
 * With replicates, each is drawn anew, and named in the fit's column, as is its condition.
 */
export function simulateFromFit(fit: Fitted, { seed = 1 }: { readonly seed?: number } = {}): SimulatedColumns {
  const problem = problemOf(fit);
  const { domain } = problem.dataset;
  const { axes } = domain;
  const random = new Random(seed, STREAM);
  const draw = fit.wholeDraws[random.integer(fit.wholeDraws.length)];
  const replicator = new Replicator(problem, random);
  const margins = replicator.margins(draw, domain.patternBox ?? domain.box);
  const sites = sitesOf(problem);
  const outputs = problem.definition.outputs;
  const parts = sites.map(({ seen, pattern }): SimulatedRows => {
    const { box } = seen;
    const accepts = windowTest(seen);
    const drawn = replicator.draw(draw, {
      pattern,
      box,
      parentBox: replicator.parentBoxOf(box, margins, box),
      keptShare: 1,
      accepts,
    });
    return outputs.drawRows(
      drawn,
      { dataset: problem.dataset, settings: problem.config, draw, isSeen: accepts },
      random,
    );
  });
  const { points, siteOfPoint } = joinSites(parts, sites);
  const { coordinates, marks, clusters } = points;
  const order = indices(marks.length);
  if (axes.length === 1) order.sort((a, b) => coordinates[0][a] - coordinates[0][b]);
  else random.shuffle(order);
  if (domain.replicates) order.sort((a, b) => siteOfPoint[a] - siteOfPoint[b]);

  const columns: Columns = {};
  if (domain.replicates) {
    const { column, labels } = domain.replicates;
    columns[column] = Array.from(order, (point) => labels[siteOfPoint[point]]);
  }
  const [{ pooling }, { condition }] = [problem.dataset, problem.config];
  if (pooling && condition) {
    columns[condition] = Array.from(order, (point) => pooling.conditions[pooling.conditionOf[siteOfPoint[point]]]);
  }
  const labels = problem.selection.marks?.labels;
  if (labels)
    columns[outputs.names(problem.config).markColumn ?? "mark"] = Array.from(order, (point) => labels[marks[point]]);
  axes.forEach((axis, d) => {
    const values = Float64Array.from(order, (point) => coordinates[d][point]);
    columns[axis.name] = showCoordinates(
      axis.kind === "longitude" ? values.map((value) => wrapLongitude(value, sphereOf(axis).west)) : values,
      axis,
    );
  });
  for (const name of Object.keys(parts[0].columns ?? {})) {
    const values = parts.flatMap((part) => Array.from<unknown>(part.columns?.[name] ?? []));
    columns[name] = Array.from(order, (row) => values[row]) as Columns[string];
  }
  columns.cluster = numberInOrder(clusters, order, 0);
  if (points.sources) columns.source = numberInOrder(points.sources, order, -1);
  return columns as SimulatedColumns;
}
