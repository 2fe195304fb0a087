/** One grouping of the rows into molecules that agrees with the point estimate of the clusters. */
import { type Dataset, patternsOfPoints } from "../../../../process/dataset.ts";
import { TILE_SIZE } from "../../../../process/point-tree.ts";
import { Space } from "../../space.ts";
import type { MoleculeData } from "./data.ts";

/** In multiples of the error's starting value. */
const REACH = 3;

/** For each head, the label that most of its rows bear, if any has a majority (Boyer and Moore's vote). */
function voteLabels(heads: Int32Array, labels: Int32Array): Int32Array {
  const voted = new Int32Array(heads.length);
  const leads = new Int32Array(heads.length);
  for (let point = 0; point < heads.length; point++) {
    const head = heads[point];
    if (leads[head] === 0) voted[head] = labels[point];
    leads[head] += voted[head] === labels[point] ? 1 : -1;
  }
  return voted;
}

/**
 * For each fitted point, a point of its molecule. The molecules are those of one draw, `heads`. A row that the estimate
 * puts in another cluster than most of its molecule goes to the molecule of the nearest row of that cluster. If there is
 * none, or the frames tie it to its own, it starts one.
 */
export function estimateMolecules(
  dataset: Dataset,
  data: MoleculeData,
  heads: Int32Array,
  labels: Int32Array,
): Int32Array {
  const { positions, count } = dataset;
  const { width, units } = new Space(dataset.domain);
  const scales = data.errors.flatMap(({ axes, start }) => axes.map((d) => units[d] / start));
  const patterns = patternsOfPoints(dataset);
  const voted = voteLabels(heads, labels);
  const agrees = (point: number): boolean => labels[point] === voted[heads[point]];
  const nearestAlike = (point: number): number | undefined => {
    const first = Math.max(0, point - TILE_SIZE);
    let nearest: number | undefined;
    let least = REACH ** 2;
    for (let other = first; other < Math.min(count, point + TILE_SIZE); other++) {
      if (labels[other] !== labels[point] || !agrees(other) || patterns?.[other] !== patterns?.[point]) continue;
      let square = 0;
      for (let d = 0; d < scales.length; d++)
        square += (scales[d] * (positions[other * width + d] - positions[point * width + d])) ** 2;
      if (square < least) [nearest, least] = [other, square];
    }
    return nearest;
  };
  const founders = new Map<string, number>();
  const firstAgreeing = new Int32Array(count).fill(-1);
  return heads.map((head, point) => {
    const alike = agrees(point) ? point : data.frames ? undefined : nearestAlike(point);
    if (alike !== undefined) {
      if (firstAgreeing[heads[alike]] < 0) firstAgreeing[heads[alike]] = alike;
      return firstAgreeing[heads[alike]];
    }
    const key = `${head} ${labels[point]}`;
    if (!founders.has(key)) founders.set(key, point);
    return founders.get(key) ?? point;
  });
}
