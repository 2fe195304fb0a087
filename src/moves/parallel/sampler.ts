/**
 * The parallel sweep in plain form, which judges the shaders in shaders/parallel and stands in for them on the CPU.
 *
 * Each of its four steps decides from the state at its start, so that a device can do all of a step at once. Here they
 * are done in turn, which comes to the same because no two parts of a step touch the same point.
 */
import type { Random } from "../../math/random.ts";
import { type Backend, NEW_CLUSTER } from "../../process/backend.ts";
import { BACKGROUND, EXCLUDED, NO_POINT } from "../../process/partition.ts";
import { TILE_SIZE } from "../../process/point-tree.ts";
import { pointMask } from "../../process/point-values.ts";
import type { State } from "../../process/state.ts";
import { ConditionalSampler } from "../conditional.ts";
import { RaiseCluster } from "../raise-cluster.ts";
import type { Sampler } from "../sampler.ts";
import { SplitMerge } from "../split-merge.ts";
import { CELL_PITCH, type MoveCounts, planRounds, type Round } from "./plan.ts";

/**
 * One observed point of each cluster, picked uniformly, stays, and all the others draw their parents independently.
 * Picking it multiplies the joint density by 1 / n, the integral of exp(-u n) over u > 0. Given u ~ Exp(n) that
 * factorises over the points, each of which pays exp(-u) to join. No cluster is born or emptied, and none changes its head.
 */
export async function drawAroundKeepers(state: State, random: Random, backend: Backend): Promise<void> {
  const { partition, logWeights, model, heads } = state;
  const { labels, first, next, firstImputed } = partition;
  const keepers: number[] = [];
  for (let slot = 0; slot < partition.slotCount; slot++) {
    let seen = 0;
    let keeper = NO_POINT;
    for (let point = first[slot]; point !== NO_POINT; point = next[point]) {
      if (point < firstImputed && random.uniform() * ++seen < 1) keeper = point;
    }
    // A cluster with no observed point gains none.
    logWeights[slot] = seen > 0 ? logWeights[slot] + Math.log(random.uniform()) / seen : -Infinity;
    if (seen > 0) keepers.push(keeper, slot);
  }
  const { parents } = await backend.drawParents(state, random.bits(), false);
  const headOf = heads?.ofSlots(partition) ?? [];
  const cutoffs = backend.isIndexed ? state.cutoffs : undefined;
  for (const tile of partition.tiles) {
    const offered = cutoffs && backend.eventsNear(tile);
    for (let point = tile * TILE_SIZE, end = model.tree.tileEnd(tile); point < end; point++) {
      const parent = parents[point];
      if (cutoffs?.cuts(labels[point]) && !offered?.includes(labels[point])) continue;
      if (heads && (headOf[labels[point]] === point || (parent >= 0 && heads.precedes(point, headOf[parent]))))
        continue;
      if (labels[point] !== EXCLUDED && parent !== NEW_CLUSTER) labels[point] = parent;
    }
  }
  for (let i = 0; i < keepers.length; i += 2) labels[keepers[i]] = keepers[i + 1];
  partition.rebuild();
}

/** Each point that is background or alone draws between those two states, from a conditional that is its own. */
export function flipLonePoints({ partition, floor, model, heads }: State, random: Random): void {
  const mask = pointMask(floor.logTotal);
  for (const tile of partition.tiles) {
    for (let point = tile * TILE_SIZE, end = model.tree.tileEnd(tile); point < end; point++) {
      const label = partition.labels[point];
      if (label === EXCLUDED || (label !== BACKGROUND && partition.sizes[label] > 1) || heads?.isPinned(point))
        continue;
      const isAlone = random.uniform() < Math.exp(floor.logNew[point & mask] - floor.logTotal[point & mask]);
      if (isAlone !== (label !== BACKGROUND)) partition.move(point, isAlone ? partition.open() : BACKGROUND);
    }
  }
}

/** Anchors in random order, which is their priority. */
function drawAnchors({ partition: { tiles }, model: { tree } }: State, { stride }: Round, random: Random): number[] {
  const anchors: number[] = [];
  for (let start = 0; start < tiles.length * TILE_SIZE; start += stride) {
    const place = start + random.integer(stride);
    const point = tiles[Math.floor(place / TILE_SIZE)] * TILE_SIZE + (place % TILE_SIZE);
    if (point < tree.count) anchors.push(point);
  }
  random.shuffle(anchors);
  return anchors;
}

/** Each cell of a randomly shifted grid goes to its first anchor, whose move is reversible within the cell. */
export function raiseInCells(state: State, move: RaiseCluster, round: Round, random: Random): void {
  const { tree, radii } = state.model;
  const shifts = radii.map(() => random.uniform());
  const indexAlong = (point: number, d: number): number =>
    Math.floor(tree.positions[point * tree.dimensions + d] / (CELL_PITCH * round.scale * radii[d]) + shifts[d]);
  const taken = new Set<string>();
  for (const anchor of drawAnchors(state, round, random)) {
    const cell = radii.map((_, d) => indexAlong(anchor, d));
    if (taken.size === taken.add([tree.patternOf(anchor), ...cell].join()).size) continue;
    move.propose(state, anchor, random, (point) => cell.every((index, d) => indexAlong(point, d) === index));
  }
}

/**
 * Each cluster goes to the first pair with an anchor in it, and a pair runs only if it holds the clusters of both of its
 * anchors. The same pairs win after the moves as before, so the round is reversible.
 */
export function splitAndMergeByClaims(state: State, move: SplitMerge, round: Round, random: Random): void {
  const { labels, slotCount } = state.partition;
  const isClaimed = new Uint8Array(slotCount);
  const winners: [number, number][] = [];
  for (const first of drawAnchors(state, round, random)) {
    const second = labels[first] < 0 ? first : move.drawNeighbour(state, first, random);
    if (second === first || labels[second] < 0) continue;
    if (!isClaimed[labels[first]] && !isClaimed[labels[second]]) winners.push([first, second]);
    isClaimed[labels[first]] = isClaimed[labels[second]] = 1;
  }
  for (const [first, second] of winners) move.proposePair(state, first, second, random);
}

/** The sweeps between two calls of `drawFreely`. */
const SWEEPS_BETWEEN_FREE = 4;

/**
 * A draw of every point without keepers, which cannot be done all at once. Where offspring can be hidden, it alone lets a
 * cluster gain its first observed point or lose its last. The events must be drawn, and the hidden points imputed.
 * It ends by rebuilding the partition.
 */
export async function drawFreely(state: State, random: Random, backend: Backend): Promise<void> {
  const { parents } = await backend.drawParents(state, random.bits(), true);
  new ConditionalSampler().assign(state, random, backend, parents);
  state.partition.rebuild();
}

export class ParallelSampler implements Sampler {
  readonly usesEvents = true;
  readonly usesParents = false;
  readonly usesClusterMoves = false;
  private readonly raise: RaiseCluster = new RaiseCluster();
  private readonly splitMerge: SplitMerge = new SplitMerge();

  constructor(
    private readonly counts: MoveCounts,
    private readonly hidesOffspring: boolean = false,
  ) {}

  async assign(state: State, random: Random, backend: Backend): Promise<void> {
    const isFree = this.hidesOffspring && random.integer(SWEEPS_BETWEEN_FREE) === 0;
    await (isFree ? drawFreely : drawAroundKeepers)(state, random, backend);
    if (state.background.mass > 0) flipLonePoints(state, random);
    for (const round of planRounds(state, this.counts, random)) {
      if (round.move === "raise") raiseInCells(state, this.raise, round, random);
      else splitAndMergeByClaims(state, this.splitMerge, round, random);
    }
  }
}
