/**
 * Splits one molecule in two, or merges two, by sequential allocation (Dahl, 2003).
 *
 * Two anchor rows are picked whatever the molecules, and which of the rows involved are outliers is drawn. The other
 * rows are dealt to the anchors in order of their frames, or at random, each in proportion to its exact weight under a
 * flat intensity. The ratio of the split to the merged molecule, over the chance of dealing it, is then the product of
 * each row's total weight over its weight in the merged one. New molecules take a position and τ from their conditional
 * under a flat prior, any of their rows as head, and a label from the intensity there, which so enters the ratio with
 * the border's factor. Whether they are round is drawn beforehand from its prior, which so cancels.
 */
import { withRoom } from "../../../../math/arrays.ts";
import { EXP_RANGE, fastExp, fastLog } from "../../../../math/fast.ts";
import type { Random } from "../../../../math/random.ts";
import { NO_POINT } from "../../../../process/partition.ts";
import { NO_FRAME } from "./blinking.ts";
import { Centre } from "./centre.ts";
import { isFree, type MoleculeParts, type Neighbourhood } from "./parts.ts";

/** A larger union is taken up less often, as it is both picked and paid for by the row. */
const CHEAP_SIZE = 24;
/** The second anchor is the nearest of up to this many rows around the first. */
const MOST_TRIES = 12;
/** The two sides of the split, and then the merged molecule. */
const MERGED = 2;

/** A molecule that is being built up row by row. */
class Side {
  members: Int32Array = new Int32Array(0);
  size = 0;

  /** The frame of its last member. */
  before = NO_FRAME;
  head = 0;
  rate = 0;

  /** `centre` holds its members so far, and the anchors that are still to come. */
  constructor(readonly centre: Centre) {}
}

export class SplitMerge {
  private readonly sides: Side[];
  private union: Int32Array = new Int32Array(0);

  constructor(private readonly parts: MoleculeParts) {
    this.sides = [0, 1, MERGED].map(() => new Side(new Centre(parts.grouping, parts.scatter)));
  }

  propose(around: Neighbourhood, random: Random): void {
    const { rowTree, grouping, border, intensity } = this.parts;
    const { heads, sizes, positions, width } = grouping;
    const { tile } = around;
    const first = rowTree.drawPoint(tile, random);
    const second = this.drawNeighbour(first, around, random);
    const a = heads[first];
    const b = heads[second];
    if (first === second || rowTree.patternOf(first) !== rowTree.patternOf(second)) return;
    if (!isFree(this.parts, a) || !isFree(this.parts, b)) return;
    const isSplit = a === b;
    const size = isSplit ? sizes[a] : sizes[a] + sizes[b];
    const labelA = intensity.labels[a];
    const labelB = intensity.labels[b];
    if (random.uniform() * size > CHEAP_SIZE) return;
    if (!intensity.mayRemove(tile, labelA, Number(!isSplit && labelA === labelB))) return;
    if (labelB !== labelA && !intensity.mayRemove(tile, labelB, 0)) return;
    if (!this.gather(a, b, size, random)) return;

    const logSplitRatio = this.deal(first, second, size, isSplit, random);
    let ratio = 1 / intensity.total(tile, a, positions, a * width);
    if (!isSplit) ratio /= intensity.total(tile, b, positions, b * width);
    let logBorders = -border.logFactorOf(grouping, a) - (isSplit ? 0 : border.logFactorOf(grouping, b));
    const from = isSplit ? 0 : MERGED;
    const to = isSplit ? MERGED : MERGED + 1;
    for (let i = from; i < to; i++) {
      const side = this.sides[i];
      side.head = side.members[random.integer(side.size)];
      side.rate = intensity.total(tile, side.head, side.centre.draw(random), 0);
      ratio *= side.rate;
      logBorders += border.logFactor(side.head, side.size, side.centre.position, 0, side.centre.spreads, 0);
    }
    if (!(Math.log(random.uniform() / ratio) < logBorders + (isSplit ? logSplitRatio : -logSplitRatio))) return;

    intensity.unlabel(a);
    intensity.unlabel(b);
    grouping.dissolve(a);
    grouping.dissolve(b);
    for (let i = from; i < to; i++) {
      const side = this.sides[i];
      grouping.form(side.head, side.members, side.size, side.centre.position, side.centre.spreads);
      intensity.label(tile, side.head, side.centre.position, side.rate, random);
    }
  }

  private drawNeighbour(anchor: number, { tile, tiles, count }: Neighbourhood, random: Random): number {
    const { rowTree, grouping, scatter } = this.parts;
    const { rows, dimensions, width } = grouping;
    let nearest = anchor;
    let least = Infinity;
    for (let tries = 1 + random.integer(MOST_TRIES); tries > 0; tries--) {
      const other = rowTree.drawPoint(tries % 2 === 0 ? tile : tiles[random.integer(count)], random);
      let square = 0;
      for (let d = 0; d < dimensions; d++) {
        square += ((rows[other * width + d] - rows[anchor * width + d]) * scatter.scales[d]) ** 2;
      }
      if (other === anchor || square >= least) continue;
      nearest = other;
      least = square;
    }
    return nearest;
  }

  /** Puts the rows of one molecule or two in the order of dealing. Returns false if two share a frame. */
  private gather(a: number, b: number, size: number, random: Random): boolean {
    const { first, next } = this.parts.grouping;
    const { frames } = this.parts.blinking;
    if (size > this.union.length) {
      this.union = withRoom(this.union, size);
      for (const side of this.sides) side.members = new Int32Array(this.union.length);
    }
    const { union } = this;
    let p = first[a];
    let q = a === b ? NO_POINT : first[b];
    for (let i = 0; i < size; i++) {
      if (q === NO_POINT || (p !== NO_POINT && (!frames || frames[p] < frames[q]))) {
        union[i] = p;
        p = next[p];
      } else {
        union[i] = q;
        q = next[q];
      }
      if (frames && i > 0 && frames[union[i]] === frames[union[i - 1]]) return false;
    }
    if (!frames) random.shuffle(union, size);
    return true;
  }

  /**
   * Fills the sides, at random for a split and as they are for a merge, and returns the log ratio under a flat
   * intensity.
   */
  private deal(first: number, second: number, size: number, isSplit: boolean, random: Random): number {
    const { grouping, scatter, blinking } = this.parts;
    const { frames } = blinking;
    const { union, sides } = this;
    const merged = sides[MERGED];
    for (let i = 0; i < sides.length; i++) {
      const side = sides[i];
      const exists = (i === MERGED) === isSplit;
      const head = grouping.heads[i === 1 ? second : first];
      side.centre.clear(exists ? grouping.isRound(head) : scatter.spread.drawIsRound(random));
      side.size = 0;
      side.before = NO_FRAME;
    }
    const firstVariance = scatter.drawVariance(grouping, first, random);
    const secondVariance = scatter.drawVariance(grouping, second, random);
    sides[0].centre.add(first, firstVariance);
    sides[1].centre.add(second, secondVariance);
    merged.centre.add(first, firstVariance);
    let logRatio =
      Math.log(blinking.startWeight(second) / (scatter.peak * this.joinWeight(merged, second, first, first))) -
      merged.centre.logPredictive(second, secondVariance);
    merged.centre.add(second, secondVariance);

    for (let i = 0; i < size; i++) {
      const point = union[i];
      let side = sides[point === first ? 0 : 1];
      if (point !== first && point !== second) {
        const variance = scatter.drawVariance(grouping, point, random);
        const logFirst = this.logWeight(sides[0], point, variance, first, first);
        const logSecond = this.logWeight(sides[1], point, variance, second, second);
        const lesser = fastExp(Math.max(-EXP_RANGE, -Math.abs(logFirst - logSecond)));
        logRatio += Math.max(logFirst, logSecond) + fastLog(1 + lesser);
        logRatio -= this.logWeight(merged, point, variance, first, second);
        const isFirst = isSplit
          ? random.uniform() * (1 + lesser) < 1 === logFirst > logSecond
          : grouping.heads[point] === grouping.heads[first];
        side = sides[isFirst ? 0 : 1];
        side.centre.add(point, variance);
        merged.centre.add(point, variance);
      }
      side.members[side.size++] = merged.members[merged.size++] = point;
      if (frames) side.before = merged.before = frames[point];
    }
    return logRatio;
  }

  private logWeight(side: Side, point: number, variance: number, anchor: number, otherAnchor: number): number {
    return fastLog(this.joinWeight(side, point, anchor, otherAnchor)) + side.centre.logPredictive(point, variance);
  }

  /** The factor for a row's count and frame, given the side's members so far and its one anchor or two. */
  private joinWeight(side: Side, point: number, anchor: number, otherAnchor: number): number {
    const { blinking } = this.parts;
    const { frames } = blinking;
    if (!frames) return (1 - blinking.endChance) * (side.centre.count + 1);
    const frame = frames[point];
    const early = Math.min(frames[anchor], frames[otherAnchor]);
    const late = Math.max(frames[anchor], frames[otherAnchor]);
    if (frame > late) return blinking.insertionWeight(Math.max(side.before, late), frame, NO_FRAME);
    return blinking.insertionWeight(side.before, frame, frame < early ? early : late);
  }
}
