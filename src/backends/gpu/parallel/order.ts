/** What the host asks of one sweep, and the kernels that do it. */
import type { Round } from "../../../moves/parallel/plan.ts";
import type { ParallelEmission } from "../../../process/emission.ts";
import { TILE_SIZE } from "../../../process/point-tree.ts";
import type { ParallelPoints } from "./points.ts";
import type { Dispatch } from "./program.ts";
import { SHARED } from "./source.ts";
import type { ParallelTally } from "./tally.ts";

export interface Order {
  readonly rounds: readonly Round[];
  /** False leaves a step out, so that the others can be tested alone. */
  readonly flipsLonePoints?: boolean;
  /** Whether the log intensity is wanted, and the counters that are to count the draw. */
  readonly scores: boolean;
  readonly tally?: ParallelTally;
  /** What to read back, besides the sizes and totals. With `scores`, a repeat has the label of its source. */
  readonly reads: Partial<Record<"clusters" | "events" | "border" | "descriptions", boolean>> & {
    labels?: readonly [number, number];
  };
}

/** What the kernels of a sweep depend on, besides its order. */
interface Situation {
  readonly points: ParallelPoints;
  readonly clusterCount: number;
  readonly slotBound: number;
  /** Whether the device's clusters follow from its labels. */
  readonly isSettled: boolean;
  /** The tiles before this one are already in the clusters' sums. */
  readonly firstUnsummed: number;
  readonly flips: boolean;
  readonly hasField: boolean;
  readonly countsShared: boolean;
  readonly emission: ParallelEmission;
  readonly sourceMoves: readonly Dispatch[];
  readonly holds: boolean;
  readonly lasts: boolean;
  readonly memberSteps: number;
}

/** Generous means, for cutting a sweep into submits: a search of the tree, the points of a move, a point's events. */
const STEPS = { search: 4096, members: 128, events: 512 };

export function proposalsOf({ stride }: Round, pointCount: number): number {
  return Math.ceil(pointCount / stride);
}

export function dispatchesOf({ rounds, scores, tally, reads }: Order, situation: Situation): Dispatch[] {
  const { points, clusterCount, slotBound, isSettled, flips, hasField, countsShared, emission } = situation;
  const { count, tileCount, imputedTileEnd, nodeBound } = points;
  const eachCluster = { invocations: Math.min(count, slotBound), launch: SHARED.CLUSTERS_LAUNCH };
  const list: Dispatch[] = [];
  const add = (kernel: string, invocations: number, stage?: number): number =>
    list.push({ kernel, invocations, stage });
  const sumTiles = (invocations: number, stage: number): number =>
    list.push({ kernel: "sumTiles", invocations, stage, steps: TILE_SIZE * situation.memberSteps });
  const emit = (moment: keyof ParallelEmission["kernels"]): void => {
    for (const kernel of emission.kernels[moment]) add(kernel, TILE_SIZE * tileCount);
  };
  if (hasField) add("raiseFloors", count);
  emit("start");
  if (situation.holds) {
    add("gatherHeld", TILE_SIZE * imputedTileEnd);
    add("moveHeld", clusterCount);
  }
  if (!isSettled) {
    sumTiles(imputedTileEnd - situation.firstUnsummed, 0);
    add("settleClusters", clusterCount);
  }
  if (situation.lasts) {
    add("weighSteps", TILE_SIZE * imputedTileEnd);
    add("takeSteps", clusterCount);
  }
  if (flips) add("flipLonePoints", Math.max(tileCount, clusterCount));
  rounds.forEach((round, stage) => {
    const proposals = proposalsOf(round, count);
    const isRaise = round.move === "raise";
    add(isRaise ? "claimCells" : "claimClusters", proposals, stage);
    add(isRaise ? "pickRaises" : "pickPairs", proposals, stage);
    const steps = STEPS.search + STEPS.members * situation.memberSteps;
    list.push({
      kernel: isRaise ? "raiseClusters" : "splitAndMerge",
      invocations: proposals,
      stage,
      launch: stage,
      steps,
    });
  });
  add("clearIndex", Math.ceil(Math.max(nodeBound / 32, tileCount / SHARED.BLOCK_TILES)));
  add("markKeepers", slotBound);
  add("countKeepers", 1);
  list.push({ kernel: "drawEvents", invocations: slotBound, launch: SHARED.SLOTS_LAUNCH, steps: STEPS.search });
  list.push({
    kernel: scores ? "drawParentsAndScore" : "drawParents",
    invocations: Math.ceil(count / 8),
    steps: 8 * STEPS.events,
  });
  list.push(...situation.sourceMoves);
  sumTiles(tileCount, 1);
  list.push({ kernel: "settleClusters", stage: 1, ...eachCluster });
  if (reads.border) list.push({ kernel: "listBorder", ...eachCluster });
  emit("drawn");
  if (scores) emit("scored");
  if (countsShared) add("countShared", count);
  if (hasField) add("countBackground", count);
  if (scores) list.push({ kernel: "describeEvents", ...eachCluster });
  return [...list, ...(tally?.dispatches(eachCluster) ?? [])];
}
