/** Builds the Gaussian model's dataset, with the limits and the starting guess for cluster widths. */
import { InputError } from "../../data/errors.ts";
import { type ReaderSettings, readsAsOf } from "../../data/reader-version.ts";
import { factorise, packedIndex, packedLength } from "../../math/triangular.ts";
import type { KernelDataset } from "../../parts/kernel/factor.ts";
import { isTimeAxis, volumeOf } from "../../process/axes.ts";
import { MOST_UNCUT } from "../../process/cutoffs.ts";
import { type Observation, patternsOfPoints, type Selection } from "../../process/dataset.ts";
import { arrangeRows } from "../../process/tile-order.ts";
import { type CovarianceType, checkedType } from "./families/settings.ts";
import { featureCountOf } from "./features.ts";
import { filledPart } from "./filled-share.ts";
import type { GaussianSettings } from "./settings.ts";
import { Space } from "./space.ts";
import { guessWidth, SAMPLED_POINTS } from "./spacings.ts";
import { hasHeavyTails } from "./tails/settings.ts";

/** The inverse Wishart prior in the model's own units. What is undefined is learned. */
export interface CovarianceSettings {
  readonly type: CovarianceType;
  readonly dof: number | undefined;
  /** Packed by rows. */
  readonly scale: Float64Array | undefined;
  /** The range allowed to a learned typical standard deviation, on each axis. */
  readonly leastWidths: Float64Array;
  readonly mostWidths: Float64Array;
  readonly startingWidth: number;
  /** Whether a learned scale has a correlation, which only that of elliptic clusters in the plane may. */
  readonly mayTilt?: boolean;
}

/** `covariance` is on the axes of the Gaussian factor, which is the first. */
export interface GaussianDataset extends KernelDataset {
  readonly covariance: CovarianceSettings;
  /** Present if the clusters are Student's. Their degrees of freedom are learned unless they are given. */
  readonly tails?: { readonly dof: number | undefined };
  /** On the same axes, by table row. */
  readonly errors?: Selection["errors"];
  /** Whether chains search for the clusters' scale first: not if it is given, or the warm-up is cut short. */
  readonly explores: boolean;
  /** What gave `filledBox`. */
  readonly filledShare?: number;
  /** An event that is wider than this, in the data's units, on one of these axes is reported as background. */
  readonly widest?: { readonly width: number; readonly axes: readonly number[] };
}

export const GAUSSIAN = "gaussian";

/** What a dataset holds if other factors have taken all its axes. */
export const NO_PLACES: Pick<GaussianDataset, "covariance" | "explores"> = {
  explores: false,
  covariance: {
    type: "full",
    dof: undefined,
    scale: undefined,
    leastWidths: new Float64Array(0),
    mostWidths: new Float64Array(0),
    startingWidth: 0,
  },
};

const STARTING_SIZE = 25;
/** What a point costs with heavy tails or known errors, in points without. */
const TAILED_COST = 4;

function readScale(scale: number | number[] | number[][], { dimensions, units }: Space): Float64Array {
  const rows = typeof scale === "number" ? Array.from(units, () => scale) : scale;
  if (rows.length !== dimensions || rows.some((row) => typeof row !== "number" && row.length !== dimensions)) {
    throw new InputError(`"covariance.scale" must be ${dimensions} x ${dimensions}: one row for each coordinate.`);
  }
  const entry = (i: number, j: number): number => {
    const row = rows[i];
    return (typeof row === "number" ? (i === j ? row : 0) : row[j]) / (units[i] * units[j]);
  };
  const packed = new Float64Array(packedLength(dimensions));
  let isSymmetric = true;
  for (let i = 0; i < dimensions; i++) {
    for (let j = 0; j <= i; j++) {
      packed[packedIndex(i, j)] = entry(i, j);
      isSymmetric &&= Math.abs(entry(i, j) - entry(j, i)) <= 1e-9 * Math.sqrt(entry(i, i) * entry(j, j));
    }
  }
  if (!isSymmetric || !factorise(packed.slice(), 0, dimensions)) {
    throw new InputError('"covariance.scale" must be a symmetric, positive definite matrix.');
  }
  return packed;
}

/**
 * The standard deviation of the rounding in a coordinate, from the smallest step between its values. Without this
 * floor, repeated values would let a learned width shrink to nothing and the likelihood grow without bound.
 */
function roundingOf(values: Float64Array, rows: Int32Array): number {
  const stride = Math.ceil(rows.length / (25 * SAMPLED_POINTS));
  const sorted = Float64Array.from(
    { length: Math.ceil(rows.length / stride) },
    (_, i) => values[rows[i * stride]],
  ).sort();
  let step = Infinity;
  let distinct = 1;
  for (let i = 1; i < sorted.length; i++) {
    if (sorted[i] === sorted[i - 1]) continue;
    distinct++;
    step = Math.min(step, sorted[i] - sorted[i - 1]);
  }
  return distinct === 1 ? Infinity : step / Math.sqrt(12);
}

export function prepareDataset(
  selection: Selection,
  observation: Observation,
  settings: GaussianSettings & ReaderSettings,
): GaussianDataset {
  const { coordinates, errors } = selection;
  const tails = hasHeavyTails(settings) && { dof: settings.tailDof };
  const space = new Space(observation.domain);
  const { dimensions, units, radius } = space;
  const position = new Float64Array(dimensions);
  const arranged = arrangeRows(observation, space.width, (row, positions, start) => {
    for (let d = 0; d < dimensions; d++) position[d] = coordinates[d][row];
    space.embed(position, positions, start);
  });
  const { dof, scale, tilt = true } = settings.covariance ?? {};
  const type = checkedType(settings.covariance ?? {}, selection.axes);
  if (dof !== undefined && dof <= dimensions - 1) {
    throw new InputError(
      `"covariance.dof" must be above ${dimensions - 1} for ${dimensions} coordinates; it is ${dof}.`,
    );
  }
  const isPlain =
    radius === 0 &&
    !observation.domain.replicates &&
    observation.domain.observedVolume === volumeOf(observation.domain.box, selection.axes) &&
    settings.edges !== "correct";
  const areClumped = settings.sources?.kind === "molecules" && readsAsOf(3, settings);
  const isSpherical = (d: number): boolean => radius > 0 && d < 2;
  // A typical cluster much wider than this could stand in for the background, or would not lie flat on the globe.
  const { maxWidth } = settings;
  const limited = selection.axes.flatMap((axis, d) => (isTimeAxis(axis, settings.time) ? [] : [d]));
  const mostWidths = units.map((unit, d) =>
    Math.min(0.3, isSpherical(d) ? radius / 10 : 1, maxWidth && limited.includes(d) ? maxWidth / unit : 1),
  );
  const leastWidths = units.map((unit, d) => {
    const degree = (radius * Math.PI) / 180;
    const rounding =
      roundingOf(coordinates[isSpherical(d) ? 1 : d], observation.rows) * (isSpherical(d) ? degree : 1 / unit);
    return Math.min(mostWidths[d] / 10, Math.max(rounding, 1e-7 * (isSpherical(d) ? Math.max(1, radius) : 1)));
  });
  return {
    ...arranged,
    domain: observation.domain,
    factors: [
      {
        kind: GAUSSIAN,
        axes: selection.axes.map((_, d) => d),
        offset: 0,
        width: space.width,
        featureCount: featureCountOf(selection.axes),
        cost: Math.max(1, (dimensions / 3) ** 2) * (tails || errors ? TAILED_COST : 1),
      },
    ],
    startingSize: STARTING_SIZE,
    ...(tails && { tails, needsCutoffs: arranged.count > MOST_UNCUT }),
    ...(errors && { errors }),
    ...(maxWidth && { widest: { width: maxWidth, axes: limited } }),
    explores: scale === undefined && arranged.count > 4 * STARTING_SIZE && (settings.warmup ?? Infinity) >= 40,
    ...(isPlain &&
      filledPart(observation.domain.box, arranged.positions, arranged.count, settings.filledShare, areClumped)),
    covariance: {
      type,
      mayTilt: tilt && (type === "full" || type === "auto") && scale === undefined && dimensions === 2 && radius === 0,
      dof,
      scale: scale === undefined ? undefined : readScale(scale, space),
      leastWidths,
      mostWidths,
      startingWidth: guessWidth({ ...arranged, patterns: patternsOfPoints({ ...observation, ...arranged }) }, space),
    },
  };
}
