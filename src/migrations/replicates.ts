/** In format 2 an imputed point had no pattern of its own: its place among the strips told which. */
import type { Imputed } from "../parts/exposure/imputer.ts";
import { stripAt } from "../process/backgrounds/sheets.ts";
import type { Domain } from "../process/dataset.ts";

/** All that lay beyond a strip was folded into a rim of this share of its length, at each end. */
const RIM = (1 - 1 / 1.05) / 3;

export function withPatterns(imputed: Imputed, { replicates, axes }: Domain): Imputed {
  const strips = replicates?.strips;
  if (imputed.patterns || !strips) return imputed;
  const { axis, low, pitch } = strips;
  const positions = imputed.positions.slice();
  const patterns = imputed.marks.map((_, point) => {
    const position = positions.subarray(point * axes.length, (point + 1) * axes.length);
    const pattern = stripAt(strips, replicates.labels.length, axes, position);
    const [middle, depth] = [low + (pattern + 0.5) * pitch, RIM * pitch];
    const offset = position[axis] - middle;
    const beyond = Math.abs(offset) - (pitch / 2 - depth);
    const unfolded = (pitch * beyond) / Math.max(depth - beyond, 1e-6 * depth);
    if (beyond > 0) position[axis] += Math.sign(offset) * (unfolded - beyond);
    return pattern;
  });
  return { ...imputed, positions, patterns };
}
