/** Room on the device for whatever a sweep may make, so that no move is ever refused for want of it. */
import { extent } from "../../../math/arrays.ts";
import { TILE_SIZE } from "../../../process/point-tree.ts";
import type { State } from "../../../process/state.ts";
import { GpuFailure } from "../device.ts";
import { type Order, proposalsOf } from "./order.ts";
import type { ParallelPoints } from "./points.ts";
import type { Program } from "./program.ts";
import { SHARED } from "./source.ts";

const MOST_CLUSTERS = 2 ** 22;

/** A count with this mean and variance exceeds the result less than once in 10^20 times. */
export function farAbove(mean: number, variance: number): number {
  return Math.ceil(mean + 10 * Math.sqrt(variance) + 50);
}

/** Grows every array, and returns the fields of the uniform `sweep` that say where things are. */
export function makeRoom(
  program: Program,
  points: ParallelPoints,
  state: State,
  order: Order,
  clusterCount: number,
  births: number,
): Record<string, number> {
  const { shape } = state.prior;
  const [rate] = extent(state.strata().map(({ prior }) => prior.rate));
  let slots = clusterCount + births;
  for (const round of order.rounds)
    slots += Math.min(proposalsOf(round, points.count), round.move === "raise" ? Infinity : slots);
  slots = Math.max(1, slots);
  const clusters = Math.min(slots, points.count);
  if (slots > MOST_CLUSTERS) throw new GpuFailure("there are more clusters than it can hold");
  program.array("clusters").reserve(slots);
  for (const name of ["events", "sums", "sizes", "rowSizes"]) program.array(name).reserve(clusters);
  if (order.reads.border) program.array("border").reserve(clusters);
  if (order.scores) program.array("descriptions").reserve(clusters);
  const proposals = Math.max(1, ...order.rounds.map((round) => proposalsOf(round, points.count)));
  const work = program.array("work");
  work.reserve(work.offsetOf("items") + 2 * proposals * work.offsetOf("items[]"));
  const cells = 2 ** Math.ceil(Math.log2(4 * proposals));
  program.array("claims").reserve(Math.max(slots, cells));
  // The weights are gamma draws, and their sum has this shape.
  const weightShape = clusters * shape + TILE_SIZE * points.imputedTileEnd;
  const earned = farAbove(weightShape, weightShape) / (1 + rate) / SHARED.POINTS_PER_ENTRY;
  const firstRank = points.nodeBound + points.tileCount;
  const firstSpareEntry = 1 + SHARED.LEAST_ENTRIES * clusters;
  program.array("index").reserve(firstRank + slots);
  program.array("entries").reserve(firstSpareEntry + Math.ceil(Math.min(SHARED.MOST_ENTRIES * clusters, earned)));
  return {
    pointCount: points.count,
    tileCount: points.tileCount,
    imputedTileEnd: points.imputedTileEnd,
    treeDepth: points.treeDepth,
    slotCapacity: slots,
    claimMask: cells - 1,
    firstLeaf: points.nodeBound,
    firstRank,
    firstSpareEntry,
    clusterCount,
  };
}
