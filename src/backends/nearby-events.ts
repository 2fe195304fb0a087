/** For each tile, the events that can matter to its points. */
import { withRoom } from "../math/arrays.ts";
import type { State } from "../process/state.ts";

export class NearbyEvents {
  /** Tile t's events are `slots[starts[t]]` up to `slots[starts[t + 1]]`, in increasing order. */
  starts: Int32Array = new Int32Array(0);
  slots: Int32Array = new Int32Array(0);
  private pairs: Int32Array = new Int32Array(0);

  build(state: State, slotCount = state.partition.slotCount, logShare = state.logNegligibleShare): void {
    const { tree } = state.model;
    this.starts = withRoom(this.starts, tree.tileCount + 2).fill(0);
    const { starts } = this;
    let length = 0;
    for (let slot = 0; slot < slotCount; slot++) {
      const count = state.findTilesInReach(slot, logShare);
      if (length + 2 * count > this.pairs.length) this.pairs = withRoom(this.pairs, length + 2 * count);
      for (let i = 0; i < count; i++) {
        starts[tree.found[i] + 2]++;
        this.pairs[length++] = tree.found[i];
        this.pairs[length++] = slot;
      }
    }
    for (let tile = 2; tile < tree.tileCount + 2; tile++) starts[tile] += starts[tile - 1];
    this.slots = withRoom(this.slots, length / 2);
    for (let i = 0; i < length; i += 2) this.slots[starts[this.pairs[i] + 1]++] = this.pairs[i + 1];
  }

  of(tile: number): Int32Array {
    return this.slots.subarray(this.starts[tile], this.starts[tile + 1]);
  }
}
