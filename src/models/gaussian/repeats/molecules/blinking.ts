/**
 * How many rows a molecule gives, and in which frames.
 *
 * After each row the molecule ends with probability p, which has a uniform prior, so it gives n rows with probability
 * p (1 - p)^(n - 1). Without frames, any of the n! orders gives the same rows. With frames, the first has probability
 * b(t) and each later one follows after a gap with probability g(t' - t), never in the same frame. Both are step
 * functions with Dirichlet priors: b on equal stretches of the recording, and g on gaps that double. Where time is a
 * coordinate, a molecule's time is its head's. The intensity there then takes the place of b.
 */
import type { Random } from "../../../../math/random.ts";
import { NO_POINT } from "../../../../process/partition.ts";
import type { MoleculeData } from "./data.ts";
import type { Grouping } from "./grouping.ts";

/** Stands for the frame before a molecule's first row, or after its last. */
export const NO_FRAME = -1;

const STARTING_ROWS = 3;
const MOST_STRETCHES = 32;
/** Keeps every ratio of probabilities finite. */
const LEAST_SHARE = 1e-30;

/** Gaps of 1, 2, 3 to 4, 5 to 8 and so on. */
function stepOfGap(gap: number): number {
  return 32 - Math.clz32(gap - 1);
}

export class Blinking {
  /** p, then b on each stretch, then g on each step. */
  readonly values: Float64Array;
  readonly frames: Int32Array | undefined;
  private readonly starts: Float64Array;
  private readonly gaps: Float64Array;
  readonly stretchLength: number;
  private readonly startWidths: Float64Array;
  private readonly gapWidths: Float64Array;

  constructor(private readonly data: MoleculeData) {
    const { frameCount } = data;
    this.frames = data.frames;
    this.stretchLength = Math.max(1, Math.ceil(frameCount / MOST_STRETCHES));
    this.startWidths = Float64Array.from(
      { length: data.frameShare ? 0 : Math.ceil(frameCount / this.stretchLength) },
      (_, i) => Math.min(this.stretchLength, frameCount - i * this.stretchLength),
    );
    this.gapWidths = Float64Array.from(
      { length: frameCount > 1 ? stepOfGap(frameCount - 1) + 1 : 0 },
      (_, i) => Math.min(2 ** i, frameCount - 1) - Math.floor(2 ** (i - 1)),
    );
    this.values = new Float64Array(1 + this.startWidths.length + this.gapWidths.length);
    this.starts = this.values.subarray(1, 1 + this.startWidths.length).fill(1 / frameCount);
    this.gaps = this.values.subarray(1 + this.startWidths.length);
    const prior = this.gapPrior();
    const total = prior.reduce((a, b) => a + b, 0);
    this.gaps.set(prior.map((concentration, i) => concentration / total / this.gapWidths[i]));
    this.values[0] = 1 / (data.meanRows ?? STARTING_ROWS);
  }

  /** p. */
  get endChance(): number {
    return this.values[0];
  }

  get stretchCount(): number {
    return this.starts.length;
  }

  /** The weight of a molecule of this row alone. */
  startWeight(point: number): number {
    return this.frames ? this.endChance * this.start(this.frames[point]) : this.endChance;
  }

  /** The factor by which a row in `frame` changes a molecule's weight, between its rows in the other two frames. */
  insertionWeight(before: number, frame: number, after: number): number {
    if (frame === before || frame === after) return 0;
    const weight = (1 - this.endChance) * this.step(before, frame);
    return after === NO_FRAME ? weight : (weight * this.step(frame, after)) / this.step(before, after);
  }

  /** The factor by which a row changes the weight of a molecule that has `size` others, and of its head among them. */
  joinWeight({ first, next }: Grouping, head: number, size: number, point: number): number {
    const { frames } = this;
    if (!frames) return (1 - this.endChance) * size;
    const frame = frames[point];
    let before = NO_FRAME;
    let other = first[head];
    for (; other !== NO_POINT && (frames[other] < frame || other === point); other = next[other]) {
      if (other !== point) before = frames[other];
    }
    return (this.insertionWeight(before, frame, other === NO_POINT ? NO_FRAME : frames[other]) * size) / (size + 1);
  }

  /** The log probability of every molecule's number of rows, and of their frames. */
  logDensity(grouping: Grouping): number {
    const { moleculeCount, sizes } = grouping;
    const logStarts = this.data.frameShare ? moleculeCount * Math.log(this.data.frameShare) : 0;
    return logStarts + this.logDensityOfCounts(moleculeCount, sizes.length, this.countFrames(grouping));
  }

  /** `counts` has the number of first rows in each stretch, and then that of gaps in each step. */
  logDensityOfCounts(molecules: number, rows: number, counts: ArrayLike<number>): number {
    const { endChance } = this;
    const ofCounts = molecules * Math.log(endChance) + (rows - molecules) * Math.log1p(-endChance);
    return this.values.subarray(1).reduce((total, chance, i) => total + counts[i] * Math.log(chance), ofCounts);
  }

  /** Draws p, b and g from their conditionals, given so many `lost` rows besides. */
  update(grouping: Grouping, lost: number, random: Random): void {
    this.updateFromCounts(grouping.moleculeCount, grouping.sizes.length + lost, this.countFrames(grouping), random);
  }

  updateFromCounts(molecules: number, rows: number, counts: ArrayLike<number>, random: Random): void {
    if (this.data.meanRows === undefined) {
      const ends = random.gamma(1 + molecules);
      this.values[0] = Math.min(1 - 1e-12, ends / (ends + random.gamma(1 + rows - molecules)));
    }
    if (!this.frames) return;
    const starts = this.startWidths.map((width, i) => width / this.stretchLength + counts[i]);
    const gaps = this.gapPrior().map((concentration, i) => concentration + counts[starts.length + i]);
    if (starts.length > 0)
      this.starts.set(random.dirichlet(starts).map((share, i) => Math.max(share, LEAST_SHARE) / this.startWidths[i]));
    this.gaps.set(random.dirichlet(gaps).map((share, i) => Math.max(share, LEAST_SHARE) / this.gapWidths[i]));
  }

  /** Where time is a coordinate: the density of the gap between two rows, in stored coordinates. */
  gapDensity(one: number, other: number): number {
    const { frames = [], frameShare = 1 } = this.data;
    const gap = Math.abs(frames[one] - frames[other]);
    return gap > 0 ? (this.gaps[stepOfGap(gap)] ?? 0) / frameShare : 0;
  }

  /** In frames. */
  drawGap(random: Random): number {
    const step = random.categorical(this.gaps.map((chance, i) => chance * this.gapWidths[i]));
    return Math.floor(2 ** (step - 1)) + 1 + random.integer(this.gapWidths[step]);
  }

  private countFrames({ sizes, first, next }: Grouping): Float64Array {
    const { frames, stretchCount } = this;
    const counts = new Float64Array(this.values.length - 1);
    for (let point = 0; frames && point < sizes.length; point++) {
      if (sizes[point] > 0 && stretchCount > 0) counts[Math.floor(frames[first[point]] / this.stretchLength)]++;
      if (next[point] !== NO_POINT) counts[stretchCount + stepOfGap(frames[next[point]] - frames[point])]++;
    }
    return counts;
  }

  /** Most rows follow another at once, and every longer gap is about as likely as the next. */
  private gapPrior(): Float64Array {
    return this.gapWidths.map((_, i) => (i === 0 ? 4 : 0.5));
  }

  private start(frame: number): number {
    return this.data.frameShare ?? this.starts[(frame / this.stretchLength) | 0];
  }

  private step(before: number, frame: number): number {
    return before === NO_FRAME ? this.start(frame) : this.gaps[stepOfGap(frame - before)];
  }
}
