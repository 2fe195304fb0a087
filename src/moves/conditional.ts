/**
 * The conditional sweep, after Neal's Algorithm 2. With the events' parameters and weights held fixed, each point in
 * turn is drawn from its full conditional, so the posterior is invariant.
 *
 * The backend has drawn every point in parallel, among the options at the start of the sweep. Two things can have
 * changed by a point's turn. Clusters born since then take it with their share of the total, and the backend's draw
 * stands otherwise. If that draw is a cluster that has died, the draw is repeated among the live options, which is
 * rejection sampling.
 */
import { withRoom } from "../math/arrays.ts";
import type { Random } from "../math/random.ts";
import { logSumExp } from "../math/special.ts";
import { type Backend, NEW_CLUSTER } from "../process/backend.ts";
import { BACKGROUND, EXCLUDED } from "../process/partition.ts";
import { TILE_SIZE } from "../process/point-tree.ts";
import { pointMask } from "../process/point-values.ts";
import type { State } from "../process/state.ts";
import { HeadGuard } from "./head-guard.ts";
import type { Sampler } from "./sampler.ts";

/** A smaller term is lost in the rounding of a total. */
const LOG_LEAST_SHARE = -40;
/** Makes a bound of a sum that was taken in single precision. */
const ROUNDING_MARGIN = 1.01;

function markOffered(slots: Int32Array, tile: number, lastOffered: Int32Array): void {
  for (let i = 0; i < slots.length; i++) lastOffered[slots[i]] = tile;
}

export class ConditionalSampler implements Sampler {
  readonly usesEvents = true;
  readonly usesParents = true;
  readonly usesClusterMoves = true;
  /** The clusters born in this sweep that reach each tile not yet finished. */
  private readonly born: Map<number, number[]> = new Map();
  /** For each point of the tile in hand, the sum of their terms in its floor. None dies in the sweep that bore it. */
  private readonly shares: Float64Array = new Float64Array(TILE_SIZE);
  private options: Int32Array = new Int32Array(16);
  private logTerms: Float64Array = new Float64Array(16);

  assign(state: State, random: Random, backend: Backend, parents: Int32Array | undefined): void {
    if (!parents) throw new Error("The conditional sampler needs the backend's draws.");
    const { partition, model } = state;
    const { labels, tiles } = partition;
    const logShare = state.logNegligibleShare;
    const guard = state.heads && new HeadGuard(state.heads, partition);
    const cutoffs = backend.isIndexed ? state.cutoffs : undefined;
    const lastOffered = new Int32Array(cutoffs ? partition.slotCount : 0).fill(-1);
    this.born.clear();
    for (let t = 0; t < tiles.length; t++) {
      const tile = tiles[t];
      let born = this.born.get(tile);
      this.shares.fill(0);
      let isSummed = !born || this.addShares(state, tile, born, backend);
      let { sizes } = partition;
      if (cutoffs) markOffered(backend.eventsNear(tile), tile, lastOffered);
      for (let point = tile * TILE_SIZE, end = model.tree.tileEnd(tile); point < end; point++) {
        const label = labels[point];
        if (label === EXCLUDED || (cutoffs?.cuts(label) && lastOffered[label] !== tile)) continue;
        if (label >= 0) sizes[label]--;
        let parent = parents[point];
        if (born) parent = this.offerBorn(state, point, parent, born, isSummed, backend, random);
        if (parent >= 0 && sizes[parent] === 0) parent = this.redraw(state, point, born, backend, random);
        if (guard && !guard.lets(point, parent, random)) parent = label;
        const drawn = parent;
        if (parent === NEW_CLUSTER) {
          parent = this.start(state, point, logShare, backend, random);
          born = this.born.get(tile);
          if (born?.at(-1) === parent && parent !== label) isSummed &&= this.addShares(state, tile, [parent], backend);
          sizes = partition.sizes;
        }
        // A point whose new cluster was refused enters its old one again.
        if (drawn !== label) guard?.enter(point, parent === label ? label : drawn, parent);
        labels[point] = parent;
        if (parent >= 0) sizes[parent]++;
      }
      if (born) this.born.delete(tile);
    }
  }

  /** Says whether the backend has a quick way to sum these clusters' terms. */
  private addShares(state: State, tile: number, slots: readonly number[], backend: Backend): boolean {
    const sums = backend.sumTerms?.(state, tile, slots, LOG_LEAST_SHARE);
    for (let i = 0; sums && i < TILE_SIZE; i++) this.shares[i] += sums[i];
    return sums !== undefined;
  }

  private offerBorn(
    state: State,
    point: number,
    parent: number,
    born: number[],
    isSummed: boolean,
    backend: Backend,
    random: Random,
  ): number {
    const { floor, logWeights } = state;
    const logFloor = floor.logTotal[point & pointMask(floor.logTotal)];
    let count = isSummed ? 0 : this.addLive(state, point, born, 0);
    let share = isSummed ? ROUNDING_MARGIN * this.shares[point % TILE_SIZE] : 0;
    for (let i = 0; i < count; i++)
      if (this.logTerms[i] > logFloor + LOG_LEAST_SHARE) share += Math.exp(this.logTerms[i] - logFloor);
    if (share === 0) return parent;
    // The old options weigh at least the floor, which settles most draws without scoring them again.
    const u = random.uniform();
    if (u > share * (1 - u)) return parent;
    // The draw stands once the old options weigh enough, as the one that was drawn often does alone.
    const logOdds = Math.log(u / (1 - u));
    const logDrawn = parent >= 0 ? logWeights[parent] + state.logLikelihood(parent, point) : -Infinity;
    if (logDrawn > logFloor + Math.log(share) - logOdds) return parent;
    if (isSummed) count = this.addLive(state, point, born, 0);
    const logEnough = logSumExp(this.logTerms, count) - logOdds;
    let old = Math.exp(logFloor - logEnough);
    if (old > 1) return parent;
    for (const slot of backend.eventsNear(Math.floor(point / TILE_SIZE))) {
      const logShare =
        logWeights[slot] > -Infinity ? logWeights[slot] + state.logLikelihood(slot, point) - logEnough : -Infinity;
      if (logShare > LOG_LEAST_SHARE) old += Math.exp(logShare);
      if (old > 1) return parent;
    }
    return this.options[random.categoricalFromLogs(this.logTerms, count)];
  }

  private redraw(state: State, point: number, born: number[] | undefined, backend: Backend, random: Random): number {
    const at = point & pointMask(state.floor.logTotal);
    this.options[0] = BACKGROUND;
    this.logTerms[0] = state.floor.logBackground[at];
    this.options[1] = NEW_CLUSTER;
    this.logTerms[1] = state.floor.logNew[at];
    let count = this.addLive(state, point, backend.eventsNear(Math.floor(point / TILE_SIZE)), 2);
    if (born) count = this.addLive(state, point, born, count);
    return this.options[random.categoricalFromLogs(this.logTerms, count)];
  }

  /** Scores the live ones among `slots` as options from `start` on, and returns the new number of options. */
  private addLive(state: State, point: number, slots: ArrayLike<number>, start: number): number {
    if (start + slots.length > this.options.length) {
      this.options = withRoom(this.options, start + slots.length);
      this.logTerms = withRoom(this.logTerms, this.options.length);
    }
    let count = start;
    for (let i = 0; i < slots.length; i++) {
      if (state.partition.sizes[slots[i]] === 0) continue;
      this.options[count] = slots[i];
      this.logTerms[count++] = state.logWeights[slots[i]] + state.logLikelihood(slots[i], point);
    }
    return count;
  }

  /** Starts a cluster in a fresh slot: the dead ones keep their events, which later draws still refer to. Returns the point's label. */
  private start(state: State, point: number, logShare: number, backend: Backend, random: Random): number {
    const { tree } = state.model;
    const slot = state.partition.append();
    state.model.add(slot, point);
    state.drawEvent(slot, 1, random, point);
    const count = backend.isIndexed ? state.findTilesInReach(slot, logShare) : tree.tileCount;
    const current = Math.floor(point / TILE_SIZE);
    const isRefused =
      backend.isIndexed && state.cutoffs?.cuts(slot) && !tree.found.subarray(0, count).includes(current);
    if (isRefused) return state.partition.labels[point];
    for (let i = 0; i < count; i++) {
      const tile = backend.isIndexed ? tree.found[i] : i;
      if (tile < current) continue;
      const born = this.born.get(tile);
      if (born) born.push(slot);
      else this.born.set(tile, [slot]);
    }
    return slot;
  }
}
