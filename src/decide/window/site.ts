/** Settles the window of one pattern, with its masks and held-out patches, from the settings or else from the rows. */

import type { Decision } from "../../data/decision.ts";
import { type ReaderSettings, readsAsOf } from "../../data/reader-version.ts";
import type { Coverage, Table } from "../../data/table.ts";
import { type Box, isGeographic, showCoordinate } from "../../process/axes.ts";
import type { Patches, Reasons, Selection } from "../../process/dataset.ts";
import { extentOf } from "../../process/regions/box.ts";
import { PatchTest, patchesBeforeWindow } from "../../process/regions/patches.ts";
import type { RegionSettings } from "../../process/regions/settings.ts";
import { readWindow, type Window } from "../../process/regions/window.ts";
import { chooseWindow, isMap } from "./choose.ts";
import { countRows } from "./left-out.ts";
import { remoteGroups } from "./parts.ts";
import { markStrays } from "./strays.ts";

/** The rows of one pattern, and what is known of them besides the settings. */
export interface Pattern {
  readonly rows: Int32Array;
  readonly coverage?: Coverage;
  /** Its number among the replicates, from 0, so that each has patches of its own. */
  readonly index?: number;
  /** Whether a box is no larger than such a pattern's window may be, so that the rows in it are not strays. */
  isUsual?(box: Box): boolean;
  /** How far a default window reaches beyond these rows, in place of the selection's padding. */
  padding?(rows: Int32Array): number[];
}

export interface Site {
  readonly window: Window;
  /** True unless the window is inferred from the rows. */
  readonly isKnown: boolean;
  readonly strays: Int32Array;
  /** The parts of a default window that hold a dense group far from the rest. */
  readonly remote?: readonly Box[];
  /** The settings that give the same window, masks and patches again. */
  readonly settings: RegionSettings;
  readonly decisions: Decision[];
}

/** Patches this much smaller than the rows' extent leave no visible holes. */
const FINE_PATCH = 1e-4;
const NAMED_STRAYS = 5;

/** Whether a row's longitude or latitude is none, as a code for a missing value is. */
export function isOffGlobe({ axes, coordinates }: Selection, row: number): boolean {
  return isGeographic(axes) && (Math.abs(coordinates[1][row]) > 90 || Math.abs(coordinates[0][row] - 90) > 270);
}

function notHeldOut({ coordinates, marks }: Selection, rows: Int32Array, patches: Patches): Int32Array {
  const test = new PatchTest(patches);
  const position = new Float64Array(coordinates.length);
  const kept = rows.filter((row) => {
    for (let d = 0; d < position.length; d++) position[d] = coordinates[d][row];
    return !test.contains(position, marks?.codes[row] ?? 0);
  });
  return kept.length > 0 ? kept : rows;
}

export function remarkOnStrays(
  table: Table,
  { axes, coordinates }: Selection,
  strays: Int32Array,
  remarks: Reasons,
): void {
  if (strays.length === 0) return;
  const named = Array.from(strays.subarray(0, NAMED_STRAYS), (row) => {
    const place = axes.slice(0, 4).map((axis, d) => `${axis.name} ${showCoordinate(coordinates[d][row], axis)}`);
    return `${table.locate(row)} (${place.join(", ")})`;
  });
  const more = strays.length > NAMED_STRAYS ? `; and ${strays.length - NAMED_STRAYS} more` : "";
  const evidence = `Left out ${countRows(strays.length)} far from all the others: ${named.join("; ")}${more}.`;
  const override = { strays: "keep", window: null };
  remarks.decisions.push({ key: "strays", value: "drop", evidence, override, isRoutine: true });
  remarks.warnings.push(
    `${evidence} Such rows stay in points.csv without a cluster. To fit them too, give --strays keep or a --window.`,
  );
}

export function settleSite(
  table: Table,
  selection: Selection,
  pattern: Pattern,
  settings: RegionSettings & ReaderSettings,
): Site {
  const { axes, coordinates } = selection;
  const onGlobe = isGeographic(axes) ? pattern.rows.filter((row) => !isOffGlobe(selection, row)) : pattern.rows;
  const extent = (rows: Int32Array = onGlobe): Box => extentOf(coordinates, axes, rows);
  if (settings.window) {
    const window = readWindow(settings.window, axes, extent);
    return { window, isKnown: true, strays: new Int32Array(0), settings: { window: settings.window }, decisions: [] };
  }
  const isPlain = settings.outline === "extent";
  const isAnchored = settings.holdOut && (settings.holdOut.origin ?? (isPlain ? "window" : "zero")) === "zero";
  const patches = isAnchored
    ? patchesBeforeWindow(settings.holdOut ?? {}, selection, onGlobe, pattern.index)
    : undefined;
  const seen = patches ? notHeldOut(selection, onGlobe, patches) : onGlobe;
  const isStray = settings.strays === "keep" ? undefined : markStrays(selection, seen);
  const hasStrays = isStray?.includes(1) && !pattern.isUsual?.(extent(seen));
  const bulk = isStray && hasStrays ? seen.filter((_, i) => !isStray[i]) : seen;
  const far = isStray && hasStrays ? seen.filter((_, i) => isStray[i]) : new Int32Array(0);
  const seeksParts = !isPlain && readsAsOf(3, settings);
  const remote = seeksParts && isMap(selection) ? remoteGroups(selection, bulk, far) : [];
  const grouped = new Set(remote.flatMap((group) => [...group]));
  const offGlobe = onGlobe.length < pattern.rows.length ? pattern.rows.filter((row) => isOffGlobe(selection, row)) : [];
  const hasHoles = !!patches && extent(bulk).some(([low, high], d) => patches.lengths[d] > FINE_PATCH * (high - low));
  const padded = { ...selection, padding: pattern.padding?.(bulk) ?? selection.padding };
  const chosen = chooseWindow(table, padded, bulk, {
    coverage: pattern.coverage,
    isPlain,
    hasHoles: hasHoles && !selection.marks,
    remote: seeksParts ? remote : undefined,
  });
  return {
    window: readWindow(chosen.window, axes),
    isKnown: chosen.isKnown ?? false,
    strays: Int32Array.from([...far.filter((row) => !grouped.has(row)), ...offGlobe]).sort(),
    remote: chosen.dense,
    settings: {
      window: chosen.window,
      ...(chosen.masks && { masks: [...(settings.masks ?? []), ...chosen.masks] }),
      ...(patches && { holdOut: { ...settings.holdOut, patch: [...patches.lengths], origin: "zero" } }),
    },
    decisions: [
      {
        key: "window",
        value: chosen.window,
        evidence: chosen.findings.join(" ") || "The window is the smallest box that holds the rows.",
        override: chosen.findings.length > 0 ? { window: null, outline: "extent" } : { window: null },
        isRoutine: chosen.findings.length === 0,
      },
    ],
  };
}
