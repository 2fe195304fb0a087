/** Finds the ranges on a line that may hold a value, by cutting the line into equal bands. */

const MOST_BANDS = 2048;
const NONE: readonly number[] = [];

export class Bands {
  /** The numbers of the ranges that meet each band, in increasing order. */
  readonly members: number[][];
  private readonly low: number;
  private readonly high: number;
  private readonly scale: number;

  constructor(ranges: readonly (readonly [number, number])[]) {
    this.low = ranges.reduce((least, [low]) => Math.min(least, low), Infinity);
    this.high = ranges.reduce((most, [, high]) => Math.max(most, high), -Infinity);
    this.members = Array.from({ length: Math.min(MOST_BANDS, ranges.length) }, () => []);
    this.scale = this.high > this.low ? this.members.length / (this.high - this.low) : 0;
    ranges.forEach(([low, high], index) => {
      for (let band = this.bandOf(low); band <= this.bandOf(high); band++) this.members[band].push(index);
    });
  }

  /** Every range that holds the value, and some that do not. */
  near(value: number): readonly number[] {
    return value >= this.low && value <= this.high ? this.members[this.bandOf(value)] : NONE;
  }

  private bandOf(value: number): number {
    return Math.min(this.members.length - 1, Math.floor((value - this.low) * this.scale));
  }
}
