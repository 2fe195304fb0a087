/**
 * The intensity of held-out rows, given the molecules and their clusters.
 *
 * A mask hides whole molecules, each of which has 1 / p rows. Fine patches instead hide each row by itself, with a
 * chance h. The rows that are left then follow the same model, with fewer molecules and a larger p, so they are fitted as
 * they stand. A hidden row is one more of a molecule that was seen, or belongs to one that was not.
 */
import { logAddExp } from "../../../../math/special.ts";
import { NO_POINT } from "../../../../process/partition.ts";
import { TILE_SIZE } from "../../../../process/point-tree.ts";
import type { HeldOutRows } from "../../../../process/sources.ts";
import type { MoleculeParts } from "./parts.ts";

/** In standard deviations of a row's error: how far from its molecule an outlier may well lie. */
const REACH = 12;

export function scoreMaskedRows(
  { blinking: { endChance } }: MoleculeParts,
  { logIntensities, mass }: HeldOutRows,
): number {
  for (let i = 0; i < logIntensities.length; i++) logIntensities[i] -= Math.log(endChance);
  return mass / endChance;
}

/** `logUnit` is the log volume of a unit of stored coordinates. */
export function scoreThinnedRows(parts: MoleculeParts, rows: HeldOutRows, hidden: number, logUnit: number): number {
  const { grouping, blinking } = parts;
  const { points, logIntensities } = rows;
  // Of all rows, seen or not: the chance that one is followed by another, and by a hidden one.
  const goesOn = (1 - blinking.endChance) / (1 - hidden * blinking.endChance);
  const goesOnHidden = hidden * goesOn;
  // A molecule that showed n rows hid (n + 1) times `perRow`. Those that showed none hid `unseen` for each that did.
  const perRow = goesOnHidden / (1 - goesOnHidden);
  const missed = ((1 - goesOn) * hidden) / (1 - goesOnHidden);
  const unseen = missed / ((1 - goesOnHidden) * (1 - missed));
  for (let i = 0; i < points.length; i++) {
    const logSeen = Math.log(perRow * densityAround(parts, points[i])) - logUnit;
    logIntensities[i] = logAddExp(logSeen, logIntensities[i] + Math.log(unseen)) - Math.log(hidden);
  }
  const molecules = grouping.moleculeCount;
  return perRow * (grouping.heads.length + molecules) + unseen * molecules;
}

/** Σ (n + 1) times the density of a held-out row, over the molecules near it. */
function densityAround(parts: MoleculeParts, point: number): number {
  const { rowTree, grouping, scatter } = parts;
  const { sizes, width, dimensions } = grouping;
  const variance = scatter.variance(point);
  const radii = new Float64Array(width).fill(Infinity);
  radii.set(scatter.widths);
  let total = 0;
  for (let t = rowTree.findTilesAroundPoint(point, radii, REACH * Math.sqrt(variance)) - 1; t >= 0; t--) {
    for (let head = rowTree.found[t] * TILE_SIZE, end = rowTree.tileEnd(rowTree.found[t]); head < end; head++) {
      if (sizes[head] === 0 || rowTree.patternOf(head) !== rowTree.patternOf(point)) continue;
      const density = (sizes[head] + 1) * scatter.density(grouping, point, head);
      if (density > 0) total += density * (width > dimensions ? densityInTime(parts, head, point) : 1);
    }
  }
  return total;
}

/** As if the row lay one gap before or after any of the molecule's others. */
function densityInTime(
  { grouping: { first, next, sizes }, blinking }: MoleculeParts,
  head: number,
  point: number,
): number {
  let total = 0;
  for (let other = first[head]; other !== NO_POINT; other = next[other]) total += blinking.gapDensity(other, point);
  return total / (2 * sizes[head]);
}
