/** Judges a backend's parent draws against exact probabilities, for `neyman doctor` and the tests. */
import { logSumExp } from "../math/special.ts";
import { type Backend, NEW_CLUSTER } from "../process/backend.ts";
import { BACKGROUND } from "../process/partition.ts";
import { TILE_SIZE } from "../process/point-tree.ts";
import { pointMask } from "../process/point-values.ts";
import type { State } from "../process/state.ts";
import { ReferenceBackend } from "./reference/backend.ts";

export interface Agreement {
  /** The error of the summed log intensity, over the number of points. */
  readonly logIntensityError: number;
  /** How far the choices' frequencies are from their probabilities, in standard normal deviations. */
  readonly deviations: number;
}

/** Single precision gives about 1e-6 a point, and a right backend exceeds 4.5 deviations once in 100,000 checks. */
export const TOLERANCE: Agreement = { logIntensityError: 2e-5, deviations: 4.5 };

/** Options that are expected fewer times than this are pooled, over all points. */
const LEAST_EXPECTED = 5;

/** The probability of each slot, then of the background and of a new cluster. */
function probabilitiesOf(state: State, point: number, allowNew: boolean): Float64Array {
  const { floor, logWeights } = state;
  const { slotCount } = state.partition;
  const at = point & pointMask(floor.logTotal);
  const terms = new Float64Array(slotCount + 2).fill(-Infinity);
  for (let slot = 0; slot < slotCount; slot++) {
    if (logWeights[slot] > -Infinity) terms[slot] = logWeights[slot] + state.logLikelihood(slot, point);
  }
  terms[slotCount] = floor.logBackground[at];
  if (allowNew) terms[slotCount + 1] = floor.logNew[at];
  const logTotal = logSumExp(terms, terms.length);
  return terms.map((term) => Math.exp(term - logTotal));
}

/** A chi-square statistic as a standard normal one, after Wilson and Hilferty. */
function normalScore(statistic: number, freedom: number): number {
  const variance = 2 / (9 * freedom);
  return freedom === 0 ? 0 : (Math.cbrt(statistic / freedom) - 1 + variance) / Math.sqrt(variance);
}

/** Draws the parents `repeats` times from a state whose events are drawn. */
export async function compareWithReference(
  backend: Backend,
  state: State,
  repeats: number = 200,
  allowNew: boolean = true,
): Promise<Agreement> {
  const { tiles, slotCount } = state.partition;
  const points = [...tiles].flatMap((tile) =>
    Array.from({ length: state.model.tree.tileEnd(tile) - tile * TILE_SIZE }, (_, i) => tile * TILE_SIZE + i),
  );
  const tallies = points.map(() => new Map<number, number>());
  const exact = await new ReferenceBackend().drawParents(state, 0, allowNew);
  let error = 0;
  for (let seed = 0; seed < repeats; seed++) {
    const { parents, logIntensity } = await backend.drawParents(state, seed, allowNew);
    error = Math.max(error, Math.abs(logIntensity - exact.logIntensity));
    for (const [i, point] of points.entries())
      tallies[i].set(parents[point], (tallies[i].get(parents[point]) ?? 0) + 1);
  }

  let statistic = 0;
  let freedom = 0;
  const rare = { seen: 0, expected: 0 };
  const optionOf = (index: number): number => [BACKGROUND, NEW_CLUSTER][index - slotCount] ?? index;
  for (const [i, point] of points.entries()) {
    const cells = Array.from(probabilitiesOf(state, point, allowNew), (probability, index) => ({
      seen: tallies[i].get(optionOf(index)) ?? 0,
      expected: probability * repeats,
    })).filter((cell) => cell.expected >= LEAST_EXPECTED);
    const seen = cells.reduce((total, cell) => total + cell.seen, 0);
    const expected = cells.reduce((total, cell) => total + cell.expected, 0);
    rare.seen += repeats - seen;
    rare.expected += Math.max(0, repeats - expected);
    if (seen === 0) continue;
    for (const cell of cells) {
      const share = (cell.expected * seen) / expected;
      statistic += (cell.seen - share) ** 2 / share;
    }
    freedom += cells.length - 1;
  }
  // Anscombe's square root makes a Poisson count nearly normal.
  const rareScore = 2 * Math.abs(Math.sqrt(rare.seen + 3 / 8) - Math.sqrt(rare.expected + 3 / 8));
  return { logIntensityError: error / points.length, deviations: Math.max(normalScore(statistic, freedom), rareScore) };
}
