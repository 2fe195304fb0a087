/** First labels for a chain. */
import { extent, indices } from "../math/arrays.ts";
import type { Random } from "../math/random.ts";
import { BACKGROUND, EXCLUDED } from "../process/partition.ts";
import type { State } from "../process/state.ts";

/**
 * `random` is the paper's start: background with probability 1/2 if there is one, and otherwise one of N labels at
 * random. `anneal` starts with every point in the background, or without background in runs of neighbours, an eighth
 * of the mean cluster size long.
 */
export function startingLabels(
  { model, partition, prior, background }: State,
  init: "anneal" | "random",
  random: Random,
): Int32Array {
  const { count } = model.tree;
  const labels = indices(partition.firstImputed).fill(EXCLUDED, count);
  const hasBackground = background.mass > 0;
  if (init === "anneal" && hasBackground) return labels.fill(BACKGROUND, 0, count);
  const run = Math.max(1, Math.min(prior.shape / prior.rate, count / 2) >> 3);
  for (let point = 0; point < count; point++) {
    if (init === "anneal") labels[point] = Math.floor(point / run);
    else labels[point] = hasBackground && random.uniform() < 0.5 ? BACKGROUND : random.integer(count);
  }
  return labels;
}

/** Divides any cluster of a start that has points in several patterns. */
export function keptApart({ model: { tree } }: State, labels: Int32Array): Int32Array {
  const { patterns } = tree;
  if (!patterns) return labels;
  const firstPatterns = new Map<number, number>();
  const pieces = new Map<string, number>();
  const bound = extent(labels)[1] + 1;
  return labels.map((label, point) => {
    if (label < 0 || point >= tree.count) return label;
    if (!firstPatterns.has(label)) firstPatterns.set(label, patterns[point]);
    if (firstPatterns.get(label) === patterns[point]) return label;
    const key = `${label} ${patterns[point]}`;
    if (!pieces.has(key)) pieces.set(key, bound + pieces.size);
    return pieces.get(key) ?? label;
  });
}
