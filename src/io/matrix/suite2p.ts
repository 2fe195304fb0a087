/** Reads what Suite2p saves: deconvolved activity with a row for each region, and which regions are cells. */
import type { TableParts } from "../../data/assemble-table.ts";
import { InputError } from "../../data/errors.ts";
import { droppingDecision, dropsRejected } from "../../data/rejected.ts";
import type { ReadOptions } from "../read-options.ts";
import { activityParts, type FrameClock, type Recording } from "./activity.ts";
import type { DenseMatrix, Matrix } from "./matrix.ts";

export interface Plane {
  /** What goes before the number of each region, which counts from 0 as in Suite2p's own window. */
  readonly prefix: string;
  readonly spks: Matrix;
  /** The first column is 1 for a cell. */
  readonly iscell: DenseMatrix | undefined;
}

export function suite2pParts(
  planes: readonly Plane[],
  clock: FrameClock | undefined,
  name: string,
  options: ReadOptions,
): TableParts {
  const isLeftOut = planes.map(({ spks, iscell }) => {
    if (iscell && iscell.height !== spks.height) {
      throw new InputError(`${name}: spks has ${spks.height} regions, but iscell has ${iscell.height}.`);
    }
    return Array.from({ length: iscell?.height ?? 0 }, (_, row) => dropsRejected(options) && !iscell?.at(row, 0));
  });
  const recordings = planes.map(
    ({ prefix, spks }, plane): Recording => ({
      matrix: spks,
      side: "rows",
      label: (row) => (isLeftOut[plane][row] ? undefined : prefix + row),
    }),
  );
  const regions = planes.reduce((total, { spks }) => total + spks.height, 0);
  const rejected = isLeftOut.flat().filter(Boolean).length;
  if (rejected === regions)
    throw new InputError(`${name}: iscell marks no region as a cell. --rejected keep fits them all.`);
  const parts = activityParts(recordings, clock, name, options);
  if (rejected === 0) return parts;
  const decision = droppingDecision(
    `Left out ${rejected} of ${regions} regions, which Suite2p's iscell marks as no cells.`,
  );
  return { ...parts, decisions: [decision, ...(parts.decisions ?? [])] };
}
