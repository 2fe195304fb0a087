/** The intensity λ(x) at the fitted points, summed tile by tile when first asked for, and kept as events come and go. */
import { withRoom } from "../../math/arrays.ts";
import { EXP_RANGE, fastExp } from "../../math/fast.ts";
import type { Random } from "../../math/random.ts";
import { EventMap } from "../../process/event-map.ts";
import { BACKGROUND } from "../../process/partition.ts";
import { TILE_SIZE } from "../../process/point-tree.ts";
import { pointMask } from "../../process/point-values.ts";
import type { State } from "../../process/state.ts";

/** A sum that has lost all but this share of itself to a subtraction is done afresh. */
const LEAST_REMAINDER = 1e-7;
/** Terms are cut to e^this times the floor, so that sums stay finite. */
const LARGEST_EXPONENT = 600;

export class Intensities {
  private readonly events: EventMap = new EventMap();
  /** In units of each point's floor. */
  private sums: Float64Array = new Float64Array(0);
  private isSummed: Uint8Array = new Uint8Array(0);
  private readonly logLikelihoods: Float64Array = new Float64Array(TILE_SIZE);
  private logShare = 0;

  /** Takes the drawn event of every cluster that has a fitted point. */
  reset(state: State): void {
    const { tree } = state.model;
    const { partition } = state;
    this.sums = withRoom(this.sums, tree.count);
    this.isSummed = withRoom(this.isSummed, tree.tileCount).fill(0);
    this.logShare = state.logNegligibleShare;
    this.events.reset(state, true);
    for (let slot = 0; slot < partition.slotCount; slot++) if (partition.hasMoreFitted(slot, 0)) this.add(state, slot);
  }

  add(state: State, slot: number): void {
    this.events.place(state, slot);
    this.events.add(slot);
    for (const tile of this.events.tilesOf[slot]) if (this.isSummed[tile] === 1) this.change(state, slot, tile, 1);
  }

  remove(state: State, slot: number): void {
    this.events.remove(slot);
    for (const tile of this.events.tilesOf[slot]) if (this.isSummed[tile] === 1) this.change(state, slot, tile, -1);
  }

  /** λ(x), in units of the point's floor. */
  at(state: State, point: number): number {
    const tile = Math.floor(point / TILE_SIZE);
    if (this.isSummed[tile] === 0) this.sum(state, tile);
    return this.sums[point];
  }

  /** As `at`, without one slot's term. */
  without(state: State, point: number, slot: number): number {
    const whole = this.at(state, point);
    const rest = whole - this.term(state, slot, point);
    if (rest > LEAST_REMAINDER * whole) return rest;
    let total = backgroundAt(state, point);
    for (const other of this.events.eventsOf[Math.floor(point / TILE_SIZE)]) {
      if (other !== slot) total += this.term(state, other, point);
    }
    return total;
  }

  /** Draws the background or a slot, in proportion to their terms. */
  drawParent(state: State, point: number, random: Random): number {
    let total = backgroundAt(state, point);
    let parent = BACKGROUND;
    for (const slot of this.events.eventsOf[Math.floor(point / TILE_SIZE)]) {
      const term = this.term(state, slot, point);
      total += term;
      if (term > 0 && random.uniform() * total < term) parent = slot;
    }
    return parent;
  }

  private term(state: State, slot: number, point: number): number {
    const { floor, logWeights } = state;
    const logUnit = floor.logTotal[point & pointMask(floor.logTotal)];
    return this.exponential(logWeights[slot] + state.logLikelihood(slot, point) - logUnit);
  }

  private exponential(exponent: number): number {
    if (!(exponent > this.logShare)) return 0;
    return exponent < EXP_RANGE ? fastExp(exponent) : Math.exp(Math.min(exponent, LARGEST_EXPONENT));
  }

  private sum(state: State, tile: number): void {
    const first = tile * TILE_SIZE;
    const end = state.model.tree.tileEnd(tile);
    if (state.floor.logTotal.length === 1) this.sums.fill(backgroundAt(state, first), first, end);
    else for (let point = first; point < end; point++) this.sums[point] = backgroundAt(state, point);
    for (const slot of this.events.eventsOf[tile]) this.change(state, slot, tile, 1);
    this.isSummed[tile] = 1;
  }

  private change(state: State, slot: number, tile: number, sign: number): void {
    const { model, floor, logWeights } = state;
    const { sums, logLikelihoods } = this;
    const { logTotal } = floor;
    const mask = pointMask(logTotal);
    const first = tile * TILE_SIZE;
    const end = model.tree.tileEnd(tile);
    const logWeight = logWeights[slot];
    state.logLikelihoods(slot, first, end, logLikelihoods);
    for (let point = first; point < end; point++) {
      const term = this.exponential(logWeight + logLikelihoods[point - first] - logTotal[point & mask]);
      if (sign < 0 && sums[point] - term < LEAST_REMAINDER * term) this.isSummed[tile] = 0;
      sums[point] += sign * term;
    }
  }
}

function backgroundAt({ floor }: State, point: number): number {
  const at = point & pointMask(floor.logTotal);
  return Math.exp(floor.logBackground[at] - floor.logTotal[at]);
}
