/** What predictions do differently where sequences start in proportion to the background (src/process/heads.ts). */
import type { Random } from "../math/random.ts";
import { isGeographic, RADIANS_PER_DEGREE } from "../process/axes.ts";
import type { Background } from "../process/background.ts";
import type { Dataset, Domain, DullKind } from "../process/dataset.ts";
import type { SimulatedPoints } from "../process/simulate.ts";

export function startsOnBackground({ dullKind }: Dataset): DullKind | undefined {
  return dullKind?.heads && dullKind;
}

/** Moves each cluster along the uneven axes, so that its first point lies where a background point might. */
export function moveOntoBackground(
  { coordinates, clusters }: SimulatedPoints,
  { unevenAxes, heads }: DullKind,
  { axes }: Domain,
  background: Background,
  random: Random,
): void {
  const times = coordinates[heads?.axis ?? 0];
  const firsts = new Map<number, number>();
  clusters.forEach((cluster, point) => {
    if (!(times[firsts.get(cluster) ?? -1] <= times[point])) firsts.set(cluster, point);
  });
  const moves = new Map<number, { from: number[]; to: Float64Array }>();
  for (const [cluster, first] of firsts) {
    const to = new Float64Array(axes.length);
    background.drawPosition(random, to);
    moves.set(cluster, { from: coordinates.map((values) => values[first]), to });
  }
  clusters.forEach((cluster, point) => {
    const { from, to } = moves.get(cluster) as { from: number[]; to: Float64Array };
    for (const d of unevenAxes) {
      let offset = coordinates[d][point] - from[d];
      if (d === 0 && isGeographic(axes)) {
        offset =
          ((offset - 360 * Math.round(offset / 360)) * Math.cos(from[1] * RADIANS_PER_DEGREE)) /
          Math.cos(to[1] * RADIANS_PER_DEGREE);
      }
      coordinates[d][point] = to[d] + offset;
    }
  });
}
