/** The window that a prediction is about: the fit's, or that of one of its replicates. */
import { InputError } from "../data/errors.ts";
import { extent } from "../math/arrays.ts";
import type { Problem } from "../problem/problem.ts";
import { type Axis, type Box, wrapLongitude } from "../process/axes.ts";
import type { Domain, Replicates } from "../process/dataset.ts";

export interface Site {
  /** In the data's coordinates. */
  readonly domain: Domain;
  /** What the draws' coordinates are more than the data's, and the same domain in them. */
  readonly shift: readonly number[];
  readonly seen: Domain;
  readonly pattern: number;
  readonly replicate?: string;
}

const MOST_LISTED = 8;

/** One for each replicate, or just one. */
export function sitesOf({ dataset: { domain } }: Problem): Site[] {
  const { replicates } = domain;
  if (!replicates) return [{ domain, shift: domain.axes.map(() => 0), seen: domain, pattern: 0 }];
  return replicates.regions.map((own, k) => {
    const shift = replicates.shifts[k];
    return { domain: own, shift, seen: replicates.patterns[k], pattern: k, replicate: replicates.labels[k] };
  });
}

export function listReplicates({ labels }: Replicates): string {
  return labels.slice(0, MOST_LISTED).join(", ") + (labels.length > MOST_LISTED ? " and more" : "");
}

/** A fit with replicates needs one named, and any other none. */
export function siteOf(problem: Problem, replicate: string | number | undefined): Site {
  const { replicates } = problem.dataset.domain;
  const wanted = replicate === undefined ? undefined : String(replicate);
  const site = sitesOf(problem).find((each) => each.replicate === wanted);
  if (site) return site;
  if (!replicates) throw new InputError("The fit has no replicates, so leave out --replicate.");
  const cause = wanted === undefined ? "Each replicate has its own window" : `The fit has no replicate "${wanted}"`;
  throw new InputError(`${cause}. Choose one with --replicate: ${listReplicates(replicates)}.`);
}

/** Coordinates for each row of the table, taken from those of the draws back to the data's. */
export function ownCoordinates(
  { dataset, selection }: Problem,
  coordinates: readonly Float64Array[] = selection.coordinates,
): readonly Float64Array[] {
  const { replicates } = dataset.domain;
  if (!replicates) return coordinates;
  const { ofRow, shifts } = replicates;
  return coordinates.map((values, d) => values.map((value, row) => value - (shifts[ofRow[row]]?.[d] ?? 0)));
}

/** The box of the window, or of all the replicates' windows laid over each other. */
export function shownBox(problem: Problem): Box {
  const boxes = sitesOf(problem).map(({ domain }) => domain.box);
  return boxes[0].map((_, d) => extent(boxes.flatMap((box) => box[d])));
}

/** Longitudes become those nearest to the middle of their range, so that a window across the date line is in one piece. */
export function inRange(values: Float64Array, { kind }: Axis, [low, high]: Box[number]): Float64Array {
  return kind === "longitude" ? values.map((value) => wrapLongitude(value, (low + high) / 2 - 180)) : values;
}
