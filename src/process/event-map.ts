/**
 * The live events and the tiles that they reach, for samplers that add and remove events one at a time.
 *
 * An event is left out of a tile where its term is under `state.logNegligibleShare` of the floor. That holds the error
 * to `OMITTED_SHARE` even without background, where the intensity can be less than the floor: with the empty events
 * integrated out, a point always has the whole floor to choose from, so that share bounds the posterior probability
 * that its parent is an event left out.
 */
import { withRoom } from "../math/arrays.ts";
import type { State } from "./state.ts";

export class EventMap {
  /** Each placed slot's tiles, in increasing order. */
  readonly tilesOf: number[][] = [];
  /** Each tile's live slots. */
  readonly eventsOf: number[][] = [];
  /** Counts the changes to the live events. */
  clock = 0;
  /** The clock at the last `reset`. */
  resetAt = 0;
  /** The clock at each tile's last change. */
  private changedAt: Float64Array = new Float64Array(0);
  private logShare = 0;
  private isIndexed = true;

  /** Starts with no live event. Without an index, every event reaches every tile. */
  reset(state: State, isIndexed: boolean): void {
    const { tileCount } = state.model.tree;
    this.isIndexed = isIndexed;
    this.logShare = state.logNegligibleShare;
    this.resetAt = ++this.clock;
    this.changedAt = withRoom(this.changedAt, tileCount).fill(this.clock);
    for (let tile = 0; tile < tileCount; tile++) {
      if (tile < this.eventsOf.length) this.eventsOf[tile].length = 0;
      else this.eventsOf.push([]);
    }
  }

  /** Finds the tiles of a slot whose event has just been drawn. */
  place(state: State, slot: number): void {
    const { tree } = state.model;
    while (this.tilesOf.length <= slot) this.tilesOf.push([]);
    const tiles = this.tilesOf[slot];
    const count = this.isIndexed ? state.findTilesInReach(slot, this.logShare) : tree.tileCount;
    for (let i = 0; i < count; i++) tiles[i] = this.isIndexed ? tree.found[i] : i;
    tiles.length = count;
  }

  /** Makes a placed slot live. */
  add(slot: number): void {
    this.clock++;
    for (const tile of this.tilesOf[slot]) {
      this.eventsOf[tile].push(slot);
      this.changedAt[tile] = this.clock;
    }
  }

  remove(slot: number): void {
    this.clock++;
    for (const tile of this.tilesOf[slot]) {
      const events = this.eventsOf[tile];
      events[events.indexOf(slot)] = events[events.length - 1];
      events.pop();
      this.changedAt[tile] = this.clock;
    }
  }

  hasTileChanged(tile: number, since: number): boolean {
    return this.changedAt[tile] > since;
  }

  /** Whether an event was added or removed, after the clock read `since`, in any tile that a slot reaches. */
  hasChangedAround(slot: number, since: number): boolean {
    if (since === this.clock) return false;
    for (const tile of this.tilesOf[slot]) if (this.changedAt[tile] > since) return true;
    return false;
  }
}
