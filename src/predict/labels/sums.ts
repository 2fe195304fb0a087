/** Sums by label for each of many owners, each of which meets only a few labels. */
import { withRoom } from "../../math/arrays.ts";

export class LabelSums {
  /** Each owner has a linked list, of which entry 0 is the end. */
  private firsts: Int32Array = new Int32Array(0);
  private nexts: Int32Array = new Int32Array(0);
  private labels: Int32Array = new Int32Array(0);
  private sums: Float64Array = new Float64Array(0);
  private count = 1;

  add(owner: number, label: number, value: number): void {
    this.firsts = withRoom(this.firsts, owner + 1);
    let entry = this.firsts[owner];
    while (entry > 0 && this.labels[entry] !== label) entry = this.nexts[entry];
    if (entry === 0) {
      entry = this.count++;
      this.nexts = withRoom(this.nexts, this.count);
      this.labels = withRoom(this.labels, this.count);
      this.sums = withRoom(this.sums, this.count);
      this.nexts[entry] = this.firsts[owner];
      this.labels[entry] = label;
      this.firsts[owner] = entry;
    }
    this.sums[entry] += value;
  }

  /** The label above 0 with the largest sum, or else 0, with that sum and the total of all labels. */
  best(owner: number): { label: number; sum: number; total: number } {
    let [label, sum, total] = [0, 0, 0];
    for (let entry = this.firsts[owner] ?? 0; entry > 0; entry = this.nexts[entry]) {
      total += this.sums[entry];
      if (this.labels[entry] > 0 && this.sums[entry] > sum) [label, sum] = [this.labels[entry], this.sums[entry]];
    }
    return { label, sum, total };
  }
}
