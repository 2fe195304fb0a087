/** What the model of molecules needs besides the rows' positions: their marks, and the limits of the localisation error. */

import { InputError } from "../../../../data/errors.ts";
import { extent, quantileOfSorted } from "../../../../math/arrays.ts";
import { type Dataset, type Domain, patternsOfPoints } from "../../../../process/dataset.ts";
import { TILE_SIZE } from "../../../../process/point-tree.ts";
import type { ProcessSettings } from "../../../../process/settings.ts";
import { Space } from "../../space.ts";
import type { Localisations } from "../select.ts";
import type { PointRepeatSettings } from "../settings.ts";

/** The standard deviation of a typical row about its molecule, in the data's units. It is fixed if the limits meet. */
export interface ErrorRange {
  /** The axes that share it: the first two do, and a third has its own. */
  readonly axes: readonly number[];
  /** The median of its log-normal prior. */
  readonly start: number;
  readonly logSd: number;
  readonly least: number;
  readonly most: number;
}

/** Arrays are in the dataset's order. A parameter that is undefined is learned. */
export interface MoleculeData {
  /** Each row's squared uncertainty, over the median one. */
  readonly variances?: Float64Array;
  readonly frames?: Int32Array;
  readonly frameCount: number;
  /** Present if the last coordinate is time: a frame's length as a share of that axis, and in its units. */
  readonly frameShare?: number;
  readonly frameLength?: number;
  /** Present if rows are held out one by one: the chance of that. */
  readonly hiddenShare?: number;
  readonly errors: readonly ErrorRange[];
  readonly hasBackground: boolean;
  readonly losesRows: boolean;
  readonly meanRows?: number;
  readonly errorShape?: number;
  readonly outlierShare?: number;
  readonly unevenShare?: number;
}

const SAMPLED_POINTS = 2000;
/** Above the median, since in a cluster the nearest row is often another molecule's and nearer than the error. */
const SPACING_QUANTILE = 0.7;
/**
 * A learned error stays within these multiples of its start, and below this share of the window. Where molecules give
 * hundreds of rows each, their spacing is a start that is far too low.
 */
const ERROR_LIMITS = { least: 1 / 30, most: 10, mostOfSpacing: 50, share: 0.1 };
/** The prior matters only where few rows repeat. An error that roamed there would be taken out of the clusters' widths. */
const ERROR_LOG_SD = { ofColumn: 0.2, ofSpacing: 0.7 };
/** Uncertainties that are further than this factor from the spacing of the rows are in another unit. */
const MOST_UNIT_RATIO = 30;
/** No row counts as more than this many times as uncertain as the median one, or as certain. */
const MOST_UNCERTAINTY_RATIO = 30;

const PATCH_IN_ERRORS = { fine: 1 / 3, large: 10 };

/** Of the positive values. */
function quantile(values: ArrayLike<number>, probability: number): number | undefined {
  const sorted = Float64Array.from(values).filter((value) => value > 0);
  return sorted.length > 0 ? quantileOfSorted(sorted.sort(), probability) : undefined;
}

/**
 * The usual distance along some axes to the row that is nearest on the first two. Where rows repeat, it is near their
 * error.
 */
function spacingOf(
  dataset: Dataset,
  { units, width }: Space,
  dimensions: number,
  axes: readonly number[],
): number | undefined {
  const { positions, count } = dataset;
  const patterns = patternsOfPoints(dataset);
  const lateral = [0, 1].slice(0, dimensions);
  const distance = (a: number, b: number, along: readonly number[]): number =>
    Math.sqrt(
      along.reduce((sum, d) => sum + (units[d] * (positions[a * width + d] - positions[b * width + d])) ** 2, 0),
    );
  const spacings: number[] = [];
  for (let point = 0; point < count; point += Math.ceil(count / SAMPLED_POINTS)) {
    const first = point - (point % TILE_SIZE);
    let nearest = point;
    let least = Infinity;
    for (let other = first; other < Math.min(count, first + TILE_SIZE); other++) {
      const apart = distance(point, other, lateral);
      if (apart > 0 && apart < least && patterns?.[other] === patterns?.[point]) [nearest, least] = [other, apart];
    }
    spacings.push(distance(point, nearest, axes));
  }
  return quantile(spacings, SPACING_QUANTILE);
}

/**
 * The typical stated error in the coordinates' unit, unless the rows speak against it. Rows that seldom repeat lie far
 * more than their error apart, so a wide spacing is doubt of the unit only where that is not known.
 */
function believedError(typical: number, unit: number | undefined, spacing: number): number | undefined {
  const error = typical * (unit ?? 1);
  const isCredible = error < MOST_UNIT_RATIO * spacing && (unit !== undefined || spacing < MOST_UNIT_RATIO * error);
  return isCredible ? error : undefined;
}

/** Patches far smaller than the error hide rows one by one, and far larger ones hide whole molecules. */
function hiddenShareOf({ patches }: Domain, error: number): number | undefined {
  const length = patches && Math.min(...patches.lengths.slice(0, 2));
  if (!length || length >= PATCH_IN_ERRORS.large * error) return undefined;
  if (length <= PATCH_IN_ERRORS.fine * error) return patches.share;
  const [fine, large] = [PATCH_IN_ERRORS.fine, PATCH_IN_ERRORS.large].map((factor) =>
    Number((factor * error).toPrecision(2)),
  );
  throw new InputError(
    `Held-out patches of ${length} would cut most molecules in two. Leave out "holdOut.patch", or make it under ${fine} or over ${large}.`,
  );
}

export function prepareMolecules(
  dataset: Dataset,
  { uncertainties, uncertaintyUnit, frames, frameLength }: Localisations,
  settings: PointRepeatSettings & ProcessSettings,
): MoleculeData {
  const { rows: meanRows, error, errorShape, outlierShare, unevenShare, losesRows = true } = settings.sources ?? {};
  const space = new Space(dataset.domain);
  const given = uncertainties && Float64Array.from(dataset.rows, (row) => uncertainties[row]);
  const typical = given && quantile(given.subarray(0, dataset.count), 0.5);
  const dimensions = space.width - (frameLength ? 1 : 0);
  const ranges = [[0, 1].slice(0, dimensions), [2]].slice(0, dimensions > 2 ? 2 : 1).map((axes): ErrorRange => {
    if (error !== undefined) return { axes, start: error, logSd: 1, least: error, most: error };
    const limit = ERROR_LIMITS.share * Math.max(...axes.map((d) => space.units[d])) * (axes[0] === 0 ? 1 : 5);
    const spacing = spacingOf(dataset, space, dimensions, axes) ?? limit;
    const stated = axes[0] === 0 && typical ? believedError(typical, uncertaintyUnit, spacing) : undefined;
    const start = Math.min(stated ?? spacing, limit / 2);
    const most = start * (stated ? ERROR_LIMITS.most : ERROR_LIMITS.mostOfSpacing);
    const logSd = stated ? ERROR_LOG_SD.ofColumn : ERROR_LOG_SD.ofSpacing;
    return { axes, start, logSd, least: ERROR_LIMITS.least * start, most: Math.min(most, limit) };
  });
  const ratioOf = (value: number): number =>
    typical && value > 0 ? Math.min(MOST_UNCERTAINTY_RATIO, Math.max(1 / MOST_UNCERTAINTY_RATIO, value / typical)) : 1;
  const ownFrames = frames && dataset.rows.map((row) => frames[row]);
  return {
    variances: given?.map((value) => ratioOf(value) ** 2),
    frames: ownFrames,
    frameCount: ownFrames ? extent(ownFrames.subarray(0, dataset.count))[1] + 1 : 0,
    frameShare: frameLength && frameLength / space.units[dimensions],
    frameLength,
    hiddenShare: hiddenShareOf(dataset.domain, ranges[0].start),
    errors: ranges,
    hasBackground: settings.backgroundRate !== 0,
    losesRows: losesRows && !dataset.domain.replicates?.strips,
    meanRows,
    errorShape,
    outlierShare,
    unevenShare: dimensions > 1 ? unevenShare : 0,
  };
}
