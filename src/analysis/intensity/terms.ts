/** Gaussian terms seen along fewer axes or on a grid. */
import { normalCdf } from "../../math/special.ts";
import { packedIndex } from "../../math/triangular.ts";
import { type Axis, type Box, RADIANS_PER_DEGREE, sphereOf, wrapLongitude } from "../../process/axes.ts";
import { emptyTerm, type Term } from "../../process/outputs.ts";

/** The length of one unit of a coordinate at a position, in the units of a covariance. */
function unitLength(axis: Axis, position: Float64Array): number {
  const { kind } = axis;
  if (kind !== "longitude" && kind !== "latitude") return 1;
  return sphereOf(axis).degree * (kind === "latitude" ? 1 : Math.cos(position[1] * RADIANS_PER_DEGREE));
}

/** The share of a term within a range of one axis. */
function shareWithin({ centre, covariance }: Term, d: number, axis: Axis, [low, high]: Box[number]): number {
  if (axis.kind === "longitude" && high - low >= 360) return 1;
  const middle = axis.kind === "longitude" ? wrapLongitude(centre[d], (low + high) / 2 - 180) : centre[d];
  const width = Math.sqrt(covariance[packedIndex(d, d)]) / unitLength(axis, centre);
  return normalCdf((high - middle) / width) - normalCdf((low - middle) / width);
}

/**
 * The terms on the `kept` axes, each with the share of its weight that lies in the box along the others, and blurred
 * to cells of the given lengths. A cell adds the variance of a uniform, length² / 12. A term that is still narrower
 * than half a cell is widened to that, at which the cells' centres catch its weight to 1.5% along each axis.
 */
export function* termsOnGrid(
  terms: Iterable<Term>,
  { axes, box }: { readonly axes: readonly Axis[]; readonly box: Box },
  kept: readonly number[],
  lengths: readonly number[],
): Generator<Term> {
  const seen = emptyTerm(kept.length);
  const dropped = axes.flatMap((_, d) => (kept.includes(d) ? [] : [d]));
  for (const term of terms) {
    seen.logWeight = term.logWeight;
    for (const d of dropped) seen.logWeight += Math.log(shareWithin(term, d, axes[d], box[d]));
    if (!(seen.logWeight > -Infinity)) continue;
    for (let i = 0; i < kept.length; i++) {
      seen.centre[i] = term.centre[kept[i]];
      for (let j = 0; j <= i; j++) seen.covariance[packedIndex(i, j)] = term.covariance[packedIndex(kept[i], kept[j])];
      const square = (lengths[i] * unitLength(axes[kept[i]], term.centre)) ** 2;
      const at = packedIndex(i, i);
      seen.covariance[at] = Math.max(seen.covariance[at] + square / 12, square / 4);
    }
    yield seen;
  }
}
