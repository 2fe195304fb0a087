/**
 * The rounds of cluster moves in one sweep of the parallel sampler. They follow from the size of the data and from the
 * hyperparameters, which the moves hold fixed, and never from the partition.
 */
import { sum } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import type { State } from "../../process/state.ts";

export interface Round {
  readonly move: "raise" | "splitMerge";
  /** One anchor is drawn from each run of this many points. */
  readonly stride: number;
  /** For raising: how many of the model's `radii` a neighbourhood reaches. */
  readonly scale: number;
}

/** The proposals a sweep, where the user has set them. */
export interface MoveCounts {
  readonly raiseMoves?: number;
  readonly splitMergeMoves?: number;
}

export const MOST_ROUNDS = 12;
/** A cell of the grid is this many times as long as a neighbourhood's reach. */
export const CELL_PITCH = 3;
/** In all rounds of a sweep together. A device keeps room for a cluster from each, in bindings of as little as 128 MiB. */
const MOST_PROPOSALS = 5e5;

interface Effort {
  readonly rounds: number;
  /** The anchors of a round, for each cluster's worth of points. */
  readonly anchors: number;
}

/** What a sweep has time for. */
export interface Pace {
  /** The number of further rounds of each move, for the sweeps in which clusters form. */
  readonly haste?: number;
  /** On a hardware GPU a round takes a fraction of a millisecond, however many proposals it has. */
  readonly isWide?: boolean;
}

/** Small data can afford more, unless they are so small that one round covers them. Large data average noise away. */
function effortFor(pointCount: number, isWide: boolean): Record<Round["move"], Effort> {
  if (isWide && pointCount > 32) return { raise: { rounds: 3, anchors: 1 }, splitMerge: { rounds: 5, anchors: 1.5 } };
  if (pointCount > 150_000) return { raise: { rounds: 1, anchors: 0.5 }, splitMerge: { rounds: 1, anchors: 0.8 } };
  const [raises, splits] = pointCount <= 32 ? [1, 1] : pointCount > 30_000 ? [1, 2] : [2, 4];
  return { raise: { rounds: raises, anchors: 1 }, splitMerge: { rounds: splits, anchors: 1.5 } };
}

export function planRounds(
  { model, prior, background }: State,
  { raiseMoves, splitMergeMoves }: MoveCounts,
  random: Random,
  { haste = 0, isWide = false }: Pace = {},
): Round[] {
  const { count } = model.tree;
  const meanSize = ((prior.shape || 1) * prior.volume) / (prior.rate * prior.exposure);
  const efforts = effortFor(count, isWide);
  const roundsOf = (move: Round["move"], stated: number | undefined): Round[] => {
    const { rounds, anchors } = efforts[move];
    const length = stated === 0 ? 0 : Math.min(MOST_ROUNDS / 2, rounds + haste);
    const usual = Math.min(meanSize, count / 8) / (haste > 0 && move === "raise" ? 3 : anchors);
    const spacing = stated === undefined ? usual : (count * length) / stated;
    const stride = Math.max(1, Math.round(spacing));
    return Array.from({ length }, () => ({ move, stride, scale: 1.3 * Math.exp(0.45 * random.normal()) }));
  };
  const raises = roundsOf("raise", background.mass === 0 ? 0 : raiseMoves);
  const rounds = [...raises, ...roundsOf("splitMerge", splitMergeMoves)];
  const excess = sum(rounds.map(({ stride }) => count / stride)) / MOST_PROPOSALS;
  return excess > 1 ? rounds.map((round) => ({ ...round, stride: Math.ceil(round.stride * excess) })) : rounds;
}
