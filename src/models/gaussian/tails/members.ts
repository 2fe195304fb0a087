/** Each slot's points, in the order in which they joined, and a number that names them as a set. */
import { withRoom } from "../../../math/arrays.ts";
import { mix } from "../../../math/random.ts";
import type { Rows } from "./rows.ts";

export class Members {
  readonly lists: Int32Array[] = [];
  sizes: Int32Array = new Int32Array(0);
  /** How many of a slot's first points its guide has taken in. */
  guided: Int32Array = new Int32Array(0);

  constructor(private readonly rows: Rows) {}

  reserve(slotCount: number): void {
    this.sizes = withRoom(this.sizes, slotCount);
    this.guided = withRoom(this.guided, slotCount);
    while (this.lists.length < slotCount) this.lists.push(new Int32Array(4));
  }

  clear(slot: number): void {
    this.sizes[slot] = this.guided[slot] = 0;
  }

  add(slot: number, point: number): void {
    const { lists, sizes } = this;
    if (sizes[slot] === lists[slot].length) lists[slot] = withRoom(lists[slot], sizes[slot] + 1);
    lists[slot][sizes[slot]++] = point;
  }

  remove(slot: number, point: number): void {
    const list = this.lists[slot];
    const last = --this.sizes[slot];
    // The moves take points out in the order in which they joined, or in the reverse.
    let steps = 0;
    while (list[steps] !== point && list[last - steps] !== point) steps++;
    const place = list[steps] === point ? steps : last - steps;
    if (place < last) list.copyWithin(place, place + 1, last + 1);
    if (place < this.guided[slot]) this.guided[slot]--;
  }

  /** 53 bits, whatever the order. */
  nameOf(slot: number): number {
    const list = this.lists[slot];
    let low = 0;
    let high = 0;
    for (let i = this.sizes[slot] - 1; i >= 0; i--) {
      const bits = mix(this.rows.keyOf(list[i]) + 0x3c6ef372);
      low = (low + bits) | 0;
      high = (high + mix(bits ^ 0x510e527f)) | 0;
    }
    return (high >>> 11) * 2 ** 32 + (low >>> 0);
  }
}
