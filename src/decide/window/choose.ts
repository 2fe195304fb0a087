/** Chooses the window where the user states none. */

import { InputError } from "../../data/errors.ts";
import type { Coverage, Table } from "../../data/table.ts";
import { sum } from "../../math/arrays.ts";
import type { Box } from "../../process/axes.ts";
import type { Selection } from "../../process/dataset.ts";
import { extentOf, valuesOf } from "../../process/regions/box.ts";
import { widen } from "../../process/regions/margin.ts";
import type { RegionSettings, WindowSetting } from "../../process/regions/settings.ts";
import { coveredRegion } from "./coverage.ts";
import { findOutline } from "./outline.ts";
import { findParts } from "./parts.ts";
import { areOrdered, recordedStretches, type StretchSizes, shortTrials } from "./silences.ts";

export interface ChosenWindow {
  readonly window: WindowSetting;
  readonly masks?: RegionSettings["masks"];
  /** True if the file states it, and it is not inferred from the rows. */
  readonly isKnown?: boolean;
  /** The parts that hold a dense group far from the rest. */
  readonly dense?: readonly Box[];
  /** What was chosen, if it is more than the rows' extent. */
  readonly findings: string[];
}

/** A first two axes that are joined by more than these are features, and not a map. */
const MOST_FURTHER_AXES = 2;

function percent(share: number): string {
  return `${Math.round(100 * share)}%`;
}

function fromCoverage(table: Table, { axes, marks, rows }: Selection, coverage: Coverage, box: Box): ChosenWindow {
  const { intervals, masks } = coveredRegion(coverage, marks?.labels ?? [""], box[0], rows !== undefined);
  if (intervals.length === 0) {
    throw new InputError(
      `${table.name} says that none of its time was observed. To fit it all the same, give --window.`,
    );
  }
  const length = Number(sum(intervals.map(([start, stop]) => stop - start)).toPrecision(4));
  const count = intervals.length === 1 ? "one interval" : `${intervals.length} intervals`;
  const blind = new Set(masks.flatMap((mask) => mask.marks)).size;
  const finding =
    `The window is the time that the file says was observed: ${length} ${axes[0].unit ?? "s"} in ${count}` +
    (blind > 0 ? `, of which ${blind} of the neurons missed a part.` : ".");
  return { window: intervals, masks: masks.length > 0 ? masks : undefined, isKnown: true, findings: [finding] };
}

/** A stretch must hold more than one cluster could. Bare places give no other way to tell the two apart. */
function stretchSizes({ isSpatial, marks }: Selection): StretchSizes {
  return isSpatial
    ? { least: 200, sure: Infinity }
    : { least: 50, sure: Math.max(500, 5 * (marks?.labels.length ?? 0)) };
}

function stretchesOf(
  selection: Selection,
  rows: Int32Array,
  axis: number,
  seeksTrials: boolean,
): [number, number][] | undefined {
  const { axes, coordinates, marks, padding } = selection;
  const times = valuesOf(coordinates[axis], rows, axes[axis]);
  const sizes = stretchSizes(selection);
  const stretches =
    recordedStretches(times, sizes, padding?.[axis] ?? 0) ??
    (seeksTrials && marks && axes[axis].kind !== "date" ? shortTrials(times, padding?.[axis] ?? 0) : undefined);
  if (!stretches || !marks || rows.length >= sizes.sure * stretches.length) return stretches;
  const codes = rows.map((row) => marks.codes[row]);
  return areOrdered(stretches, times, codes, marks.labels.length) ? undefined : stretches;
}

/** Whether the first two axes are a map. */
export function isMap({ axes, isSpatial }: Selection): boolean {
  const areFew = axes.length >= 2 && axes.length <= 2 + MOST_FURTHER_AXES;
  return Boolean(isSpatial) && areFew && axes.slice(0, 2).every(({ kind }) => kind !== "date");
}

function describeParts({ plots, groups }: { plots: number; groups: number }): string {
  const around = [
    ...(plots > 1 ? [`The points lie in ${plots} separate plots.`] : []),
    ...(groups > 0 ? [`${groups === 1 ? "A tight group lies" : `${groups} tight groups lie`} far from the rest.`] : []),
  ];
  return `${around.join(" ")} The window has ${plots + groups} parts, and the space between them is taken as unobserved.`;
}

interface Circumstances {
  readonly coverage?: Coverage;
  readonly isPlain: boolean;
  /** Whether parts of the window are held out, so that voids among the rows mean nothing. */
  readonly hasHoles: boolean;
  /** Present if the window may have several plots or short trials: the tight groups that lie far from the rows. */
  readonly remote?: readonly Int32Array[];
}

export function chooseWindow(
  table: Table,
  selection: Selection,
  rows: Int32Array,
  { coverage, isPlain, hasHoles, remote }: Circumstances,
): ChosenWindow {
  const { axes, coordinates, isSpatial, padding = axes.map(() => 0) } = selection;
  const box = widen(extentOf(coordinates, axes, rows), axes, padding);
  const ranges = box.map(([low, high]): [number, number] => [low, high]);
  if (isPlain) return { window: ranges, findings: [] };
  if (coverage && axes.length === 1) return fromCoverage(table, selection, coverage, box);

  const findings: string[] = [];
  const time = axes.length === 1 && !isSpatial ? 0 : axes.findIndex(({ kind }) => kind === "date");
  const parts = remote && isMap(selection) ? findParts(selection, rows, remote, hasHoles) : undefined;
  if (parts) findings.push(describeParts(parts));
  const outline = !parts && isMap(selection) ? findOutline(selection, rows, hasHoles) : undefined;
  const polygon = (parts ?? outline)?.polygon;
  if (outline) {
    findings.push(
      `The window follows the points' outline, which holds ${percent(outline.share)} of their bounding box.`,
    );
  }
  const intervals = time >= 0 && !hasHoles ? stretchesOf(selection, rows, time, remote !== undefined) : undefined;
  if (intervals) {
    const silent = 1 - sum(intervals.map(([start, stop]) => stop - start)) / (box[time][1] - box[time][0]);
    const stretches = intervals.length === 2 ? "one stretch" : `${intervals.length - 1} stretches`;
    findings.push(
      `Nothing at all was recorded in ${stretches}, ${percent(silent)} of the time, which is taken as unobserved.`,
    );
  }
  if (!polygon && (!intervals || axes.length === 1)) return { window: intervals ?? ranges, findings };
  const others = ranges.filter((_, d) => !(polygon && d < 2) && !(intervals && d === time));
  const window = {
    ...(polygon && { polygon: { type: "MultiPolygon", coordinates: polygon } }),
    ...(intervals && { intervals }),
    ...(others.length > 0 && { ranges: others }),
  };
  return { window, dense: parts?.dense, findings };
}
