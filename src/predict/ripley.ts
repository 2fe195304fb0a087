/**
 * A posterior predictive check of Ripley's L: the data's curve among those of data sets simulated from the fit.
 *
 * Its cost does not grow with the data. A pattern with many events is checked on a part of the window, and one with
 * many points on a random share of them, which leaves L as it is. The data and the replicates are treated alike.
 */
import { type Envelope, envelopeOf, RipleyEstimator, type RipleyWindow } from "../analysis/ripley.ts";
import { InputError } from "../data/errors.ts";
import { extent, filtered, mean } from "../math/arrays.ts";
import { Random } from "../math/random.ts";
import type { Problem } from "../problem/problem.ts";
import {
  type Box,
  isGeographic,
  RADIANS_PER_DEGREE,
  showCoordinate,
  sphereOf,
  volumeOf,
  wrapLongitude,
} from "../process/axes.ts";
import type { Domain, Selection } from "../process/dataset.ts";
import type { PosteriorDraw } from "../process/model-definition.ts";
import { shiftBox } from "../process/patterns/shift.ts";
import { isWithin } from "../process/regions/box.ts";
import { windowTest } from "../process/regions/window.ts";
import { OBSERVED, Zones } from "../process/regions/zones.ts";
import { patternOf } from "./pattern.ts";
import { isInBox, Replicator } from "./replicates.ts";
import { type Site, siteOf } from "./site.ts";
import { checkCount, type Fitted, problemOf, spreadDraws } from "./stored-fit.ts";

export interface RipleyOptions {
  /** By default 39 to 199, as time allows. */
  readonly replicates?: number;
  /** The most points of a pattern; by default 3,000, or fewer if many pairs are near. */
  readonly points?: number;
  /** For a fit with replicates: the one to check; by default that with most points. */
  readonly replicate?: string | number;
  readonly seed?: number;
}

/** Every curve is L(r), which is r for a Poisson process and more where points cluster. */
export interface RipleyCheck extends Envelope {
  readonly radii: Float64Array;
  readonly observed: Float64Array;
  readonly unit: string | undefined;
  readonly replicates: number;
  /** The data's points that were used. */
  readonly points: number;
  /** What was left out for speed, in words for the user. */
  readonly notes: string[];
}

const STREAM = -3;
const LEAST_POINTS = 10;
const USUAL = { points: 3000, eventsPerPoint: 0.4, pairsPerPoint: 40 };
/** The default number of replicates spends this much work, counted in points. */
const REPLICATES = { least: 39, most: 199, work: 150_000, workOfEvent: 1, workOfPair: 0.03 };
/** A replicate is thinned to this many times the data's points: a fit with few clusters can predict any number. */
const MOST_EXCESS = 4;

/** Distances take the leading axes of one kind: space without time, and at most three. */
function distanceAxes({ axes }: Domain): number {
  if (isGeographic(axes)) return 2;
  const other = axes.findIndex(({ kind }) => kind !== axes[0].kind);
  return Math.min(3, other < 0 ? axes.length : other);
}

/** Lengths along the distance axes, in km on the globe at the middle of `box`. */
function inDistance(lengths: readonly number[], box: Box, domain: Domain): number[] {
  if (!isGeographic(domain.axes)) return lengths.slice(0, distanceAxes(domain));
  const degree = sphereOf(domain.axes[0]).degree;
  return [lengths[0] * degree * Math.cos(((box[1][0] + box[1][1]) / 2) * RADIANS_PER_DEGREE), lengths[1] * degree];
}

/** The events that a replicate on the whole box would have to draw. */
function eventCount({ rates }: PosteriorDraw, { box, axes }: Domain): number {
  return rates.eventRate * volumeOf(box, axes) * (rates.weightShape > 0 ? 1 : Math.log1p(1 / rates.weightRate));
}

/** A box with about `share` of the volume, as near to centred on a position as the window's box allows. */
function boxAround(position: Float64Array, share: number, domain: Domain): Box {
  const dimensions = distanceAxes(domain);
  return domain.box.map(([low, high], d) => {
    if (d >= dimensions || share >= 1) return [low, high];
    const length = (high - low) * share ** (1 / dimensions);
    const centre = domain.axes[d].kind === "longitude" ? wrapLongitude(position[d], low - 1e-9) : position[d];
    const start = Math.max(low, Math.min(high - length, centre - length / 2));
    return [start, start + length];
  });
}

function describeBox(box: Box, domain: Domain): string {
  const show = (bound: number, d: number): number | string => {
    const digits = Math.max(0, Math.min(15, 3 - Math.floor(Math.log10(box[d][1] - box[d][0]))));
    return showCoordinate(Number(bound.toFixed(digits)), domain.axes[d]);
  };
  return box
    .slice(0, distanceAxes(domain))
    .map(([low, high], d) => `${domain.axes[d].name} ${show(low, d)} to ${show(high, d)}`)
    .join(", ");
}

function rowsWithin(rows: Int32Array, { coordinates, axes }: Selection, box: Box): Int32Array {
  const isOutside = new Uint8Array(coordinates[0].length);
  for (const [d, values] of coordinates.entries()) {
    for (let row = 0; row < values.length; row++) isOutside[row] ||= +!isWithin(values[row], box[d], axes[d]);
  }
  return filtered(rows, (row) => isOutside[row] === 0);
}

/** If values lie on a grid, as whole days or pixels do, a function that rounds others to it: ties shape L at small radii. */
function roundingLike(values: Float64Array): (others: Float64Array) => Float64Array {
  const distinct = Float64Array.from(new Set(values)).sort();
  const [origin] = distinct;
  const span = distinct[distinct.length - 1] - origin;
  const least = distinct.reduce((gap, value, i) => (i > 0 ? Math.min(gap, value - distinct[i - 1]) : gap), span);
  const step = span / Math.round(span / least);
  const round = (value: number): number => origin + step * Math.round((value - origin) / step);
  const isOnGrid = distinct.length > 2 && distinct.every((value) => Math.abs(round(value) - value) < 1e-3 * step);
  return (others) => (isOnGrid ? others.map(round) : others);
}

/** The site to check, with those of the rows that lie there. */
function checkedSite(
  problem: Problem,
  rows: Int32Array,
  replicate: RipleyOptions["replicate"],
): { site: Site; rows: Int32Array } {
  const { replicates } = problem.dataset.domain;
  if (!replicates) return { site: siteOf(problem, replicate), rows };
  const { labels, ofRow } = replicates;
  const counts = new Int32Array(labels.length);
  for (const row of rows) counts[ofRow[row]]++;
  const site = siteOf(problem, replicate ?? labels[counts.indexOf(extent(counts)[1])]);
  return { site, rows: rows.filter((row) => labels[ofRow[row]] === site.replicate) };
}

export function checkRipley(fit: Fitted, options: RipleyOptions = {}): RipleyCheck {
  checkCount("replicates", options.replicates, 10_000);
  checkCount("points", options.points, 1e9);
  const problem = problemOf(fit);
  const pooled = patternOf(fit, problem);
  const places = pooled.coordinates;
  const { site, rows: allRows } = checkedSite(problem, pooled.rows, options.replicate);
  const domain = site.seen;
  const count = allRows.length;
  if (count < LEAST_POINTS) throw new InputError(`Ripley's L needs ${LEAST_POINTS} points, and the fit has ${count}.`);
  const { axes } = domain;
  const { wholeDraws } = fit;
  const random = new Random(options.seed ?? 1, STREAM);
  const mostPoints = options.points ?? USUAL.points;
  const dimensions = distanceAxes(domain);

  const events = mean(wholeDraws.map((draw) => eventCount(draw, domain)));
  const boxShare = Math.min(1, (USUAL.eventsPerPoint * mostPoints) / events);
  const anchor = allRows[random.integer(count)];
  const box = boxAround(
    Float64Array.from(places, (values) => values[anchor]),
    boxShare,
    domain,
  );
  const inBox = boxShare < 1 ? rowsWithin(allRows, { axes, coordinates: places }, box) : allRows;

  const replicator = new Replicator(problem, random);
  const measured = spreadDraws(wholeDraws, 3).map((draw) => replicator.margins(draw, box));
  const margins = axes.map((_, d) => Math.max(...measured.map((each) => each[d])));
  const sides = inDistance(
    box.map(([low, high]) => high - low),
    box,
    domain,
  );
  const spacing = (sides.reduce((a, b) => a * b) / Math.min(inBox.length, mostPoints)) ** (1 / dimensions);
  const reach = Math.min(
    Math.min(...sides) / 4,
    Math.max(3 * spacing, 1.5 * Math.max(...inDistance(margins, box, domain))),
  );
  const isInWindow = windowTest(domain);
  const window: RipleyWindow = {
    axes,
    box,
    dimensions,
    contains: (position) => isInBox(position, box, domain) && isInWindow(position),
  };
  const estimator = new RipleyEstimator(window, reach, random);

  const affordable = options.points ?? Math.sqrt((2 * USUAL.pairsPerPoint * mostPoints) / estimator.nearShare);
  const keptShare = Math.min(1, Math.min(mostPoints, affordable) / inBox.length);
  const rows = inBox.filter(() => random.uniform() < keptShare);
  if (rows.length < LEAST_POINTS)
    throw new InputError(`Ripley's L needs ${LEAST_POINTS} points, and has ${rows.length}.`);
  const pattern = places.map((values) => Float64Array.from(rows, (row) => values[row]));
  const observed = estimator.estimate(pattern);
  const roundings = pattern.map(roundingLike);

  const parentBox = replicator.parentBoxOf(box, margins, domain.box);
  const zones = new Zones(domain);
  const accepts = (position: Float64Array, mark: number): boolean => zones.of(position, mark) === OBSERVED;
  const pairs = 0.5 * rows.length ** 2 * estimator.nearShare;
  const work = rows.length + REPLICATES.workOfEvent * events * boxShare + REPLICATES.workOfPair * pairs;
  const replicates =
    options.replicates ?? Math.max(REPLICATES.least, Math.min(REPLICATES.most, Math.floor(REPLICATES.work / work)));
  const curves = spreadDraws(wholeDraws, replicates).map((draw) => {
    const coordinates = replicator.drawAtMost(MOST_EXCESS * rows.length, draw, {
      pattern: site.pattern,
      box,
      parentBox,
      keptShare,
      accepts,
    });
    return estimator.estimate(coordinates.map((values, d) => roundings[d](values)));
  });

  const notes: string[] = [];
  if (site.replicate !== undefined) notes.push(`Checked on replicate ${site.replicate}.`);
  if (fit.points?.source) notes.push("Repeats count once, at their source.");
  if (dimensions < axes.length)
    notes.push(
      `Distances are along ${axes
        .slice(0, dimensions)
        .map(({ name }) => name)
        .join(", ")}.`,
    );
  if (boxShare < 1)
    notes.push(`Checked on a part of the window: ${describeBox(shiftBox(box, site.shift, -1), domain)}.`);
  if (keptShare < 1)
    notes.push(`Checked on a random ${(100 * keptShare).toPrecision(2)}% of the points, which leaves L as it is.`);
  const unit = isGeographic(axes) ? sphereOf(axes[0]).unit : axes[0].unit;
  return {
    radii: estimator.radii,
    observed,
    ...envelopeOf(observed, curves),
    unit,
    replicates,
    points: rows.length,
    notes,
  };
}
