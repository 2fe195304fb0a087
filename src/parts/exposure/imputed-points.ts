/** The imputed points, in the data's units and in the order of the partition, and after them those of an event in hand. */
import { withRoom } from "../../math/arrays.ts";
import { HELD_OUT, type Zone } from "../../process/regions/zones.ts";
import type { State } from "../../process/state.ts";

/** Plain data. */
export interface SavedPoints {
  readonly positions: Float64Array;
  readonly marks: Int32Array;
  readonly patterns?: Int32Array;
  readonly heldOutCount: number;
}

export class ImputedPoints {
  count = 0;
  /** How many are in the held-out region. Its mean is the intensity's integral there. */
  heldOutCount = 0;
  positions: Float64Array = new Float64Array(0);
  patterns: Int32Array = new Int32Array(0);
  private marks: Int32Array = new Int32Array(0);
  private zones: Uint8Array = new Uint8Array(0);
  private readonly position: Float64Array;

  constructor(private readonly dimensions: number) {
    this.position = new Float64Array(dimensions);
  }

  keep(position: Float64Array, mark: number, pattern: number, zone: Zone): void {
    const { count, dimensions } = this;
    if (count === this.marks.length) {
      this.marks = withRoom(this.marks, count + 1);
      this.patterns = withRoom(this.patterns, this.marks.length);
      this.zones = withRoom(this.zones, this.marks.length);
      this.positions = withRoom(this.positions, this.marks.length * dimensions);
    }
    for (let d = 0; d < dimensions; d++) this.positions[count * dimensions + d] = position[d];
    this.zones[count] = zone;
    this.patterns[count] = pattern;
    this.marks[this.count++] = mark;
  }

  /** Takes out the points from `first` up to `end`. */
  discard(first: number, end: number): void {
    const { count, dimensions } = this;
    this.positions.copyWithin(first * dimensions, end * dimensions, count * dimensions);
    for (const values of [this.marks, this.patterns, this.zones]) values.copyWithin(first, end, count);
    this.count -= end - first;
  }

  /** Adds the points from `first` on to a cluster or the background. */
  admit(state: State, first: number, label: number): void {
    for (let i = first; i < this.count; i++) {
      const point = state.partition.appendImputed();
      this.store(state, point, i);
      state.partition.move(point, label);
      if (this.zones[i] === HELD_OUT) this.heldOutCount++;
    }
  }

  /** Brings back the next `size` points that were forgotten and have not been written over, as the cluster in `slot`. */
  recall({ partition }: State, size: number, slot: number): void {
    for (let i = 0; i < size; i++) partition.move(partition.appendImputed(), slot);
    this.count += size;
  }

  /** Tells the model and the background where `point` is. */
  store({ model, background }: State, point: number, index: number): void {
    const { position, dimensions } = this;
    for (let d = 0; d < dimensions; d++) position[d] = this.positions[index * dimensions + d];
    model.setImputed(point, position, this.marks[index]);
    model.tree.placeImputed(point, this.patterns[index]);
    background.setImputed(point, position, this.patterns[index]);
  }

  save(): SavedPoints {
    const { count, heldOutCount } = this;
    const positions = this.positions.slice(0, count * this.dimensions);
    return { positions, marks: this.marks.slice(0, count), patterns: this.patterns.slice(0, count), heldOutCount };
  }

  /** Gives the model the points back, ready for the partition to load their labels. */
  load(state: State, { positions, marks, patterns, heldOutCount }: SavedPoints): void {
    this.heldOutCount = heldOutCount;
    this.positions = positions.slice();
    this.marks = marks.slice();
    this.patterns = patterns?.slice() ?? new Int32Array(marks.length);
    this.zones = new Uint8Array(marks.length);
    this.count = marks.length;
    for (let i = 0; i < marks.length; i++) this.store(state, state.partition.firstImputed + i, i);
  }
}
