/**
 * Draws each row's molecule from its conditional: one nearby, or a new one, as in Neal's (2000) Algorithm 8.
 *
 * The new molecule's position and τ are auxiliary, drawn about the row unless the row is a molecule already. Only
 * near molecules of a limited size are on offer, and a row whose own is not among them stays. That set depends on
 * nothing that the draw changes, so each draw is a Gibbs step within it. A head with other rows stays too; another move
 * hands its place on.
 */
import { withRoom } from "../../../../math/arrays.ts";
import type { Random } from "../../../../math/random.ts";
import { TILE_SIZE } from "../../../../process/point-tree.ts";
import { isFree, type MoleculeParts, type Neighbourhood } from "./parts.ts";

/** A molecule of n rows costs n to weigh, so a larger one than this is on offer only now and then. */
const CHEAP_SIZE = 128;
/**
 * A new molecule costs more to weigh than the others, and is seldom chosen. Its weight is divided by this chance of an
 * offer.
 */
const NEW_CHANCE = 1 / 4;

/** A molecule's position in units of σ and its 1 / τ, each padded to three axes, and then its sharpness times the border's D. */
const PLACE = { precision: 3, sharpness: 6 } as const;
const STRIDE = 7;

export class Regroup {
  /** The molecules around the tile: their heads, and `STRIDE` numbers each. */
  private heads: Int32Array = new Int32Array(0);
  private places: Float64Array = new Float64Array(0);
  private count = 0;
  private mostRows = 0;
  /** For the row in hand: the molecules on offer, by their place above, and the running sums of their weights. */
  private options: Int32Array = new Int32Array(0);
  private sums: Float64Array = new Float64Array(0);
  private readonly position: Float64Array;
  private readonly spreads: Float64Array;
  private readonly member: Int32Array = new Int32Array(1);

  constructor(private readonly parts: MoleculeParts) {
    this.position = new Float64Array(parts.grouping.dimensions);
    this.spreads = new Float64Array(parts.grouping.dimensions);
  }

  run(around: Neighbourhood, random: Random): void {
    const { rowTree, grouping } = this.parts;
    const { heads, sizes } = grouping;
    this.reserve((around.count + 1) * TILE_SIZE);
    this.count = 0;
    for (let i = 0; i < around.count; i++) {
      for (let point = around.tiles[i] * TILE_SIZE, end = rowTree.tileEnd(around.tiles[i]); point < end; point++) {
        if (sizes[point] > 0 && isFree(this.parts, point)) this.offer(point, around.box);
      }
    }
    this.mostRows = Math.min(2 ** 30, CHEAP_SIZE / random.uniform()) | 0;
    for (let point = around.tile * TILE_SIZE, end = rowTree.tileEnd(around.tile); point < end; point++) {
      if (sizes[point] <= 1 && isFree(this.parts, heads[point])) this.redraw(point, around, random);
    }
  }

  private reserve(count: number): void {
    if (count <= this.heads.length) return;
    this.heads = withRoom(this.heads, count);
    this.places = new Float64Array(STRIDE * this.heads.length);
    this.options = new Int32Array(this.heads.length);
    this.sums = new Float64Array(this.heads.length);
  }

  /** Lists a molecule if it lies in the box. */
  private offer(head: number, box: Float64Array): void {
    const { grouping, scatter, border } = this.parts;
    const { positions, spreads, dimensions, width } = grouping;
    const at = STRIDE * this.count;
    for (let d = 0; d < dimensions; d++) {
      const value = positions[head * width + d];
      if (value < box[2 * d] || value > box[2 * d + 1]) return;
      this.places[at + d] = value * scatter.scales[d];
      this.places[at + PLACE.precision + d] = 1 / spreads[head * dimensions + d];
    }
    const seenShare = border.seenShare(head, positions, head * width, spreads, head * dimensions);
    this.places[at + PLACE.sharpness] = grouping.sharpness(head) * border.rowFactor(seenShare);
    this.heads[this.count++] = head;
  }

  private withdraw(head: number): void {
    const { heads, places } = this;
    for (let i = 0; i < this.count; i++) {
      if (heads[i] !== head) continue;
      const last = --this.count;
      heads[i] = heads[last];
      for (let d = 0; d < STRIDE; d++) places[STRIDE * i + d] = places[STRIDE * last + d];
    }
  }

  /**
   * Lists the molecules within reach of a row in `options`, with their squared distances in `sums`. Returns their
   * number.
   */
  private findNear(point: number, reach: number): number {
    const { places, options, sums, count } = this;
    const { rows, dimensions, width } = this.parts.grouping;
    const { scatter } = this.parts;
    const at = point * width;
    const x = rows[at] * scatter.scales[0];
    const y = dimensions > 1 ? rows[at + 1] * scatter.scales[1] : 0;
    const z = dimensions > 2 ? rows[at + 2] * scatter.scales[2] : 0;
    const precision = 1 / scatter.variance(point);
    const limit = reach * reach;
    let near = 0;
    for (let i = 0, from = 0; i < count; i++, from += STRIDE) {
      const dx = places[from] - x;
      const dy = places[from + 1] - y;
      const dz = places[from + 2] - z;
      const own = from + PLACE.precision;
      const square = (dx * dx * places[own] + dy * dy * places[own + 1] + dz * dz * places[own + 2]) * precision;
      // Writing first and counting after spares a branch that cannot be predicted.
      options[near] = i;
      sums[near] = square;
      near += +(square <= limit);
    }
    return near;
  }

  /** Turns the squared distances into running sums of weights. Returns whether the row may leave its own molecule. */
  private weighNear(point: number, near: number): boolean {
    const { heads, places, options, sums, mostRows } = this;
    const { grouping, scatter, blinking, rowTree } = this.parts;
    const { sizes } = grouping;
    const own = grouping.heads[point];
    let mayLeave = own === point;
    let sum = 0;
    for (let i = 0; i < near; i++) {
      const head = heads[options[i]];
      const size = sizes[head] - +(head === own);
      if (size > 0 && size <= mostRows && rowTree.patternOf(head) === rowTree.patternOf(point)) {
        if (head === own) mayLeave = true;
        const density = scatter.kernel(sums[i]) * places[STRIDE * options[i] + PLACE.sharpness];
        sum += blinking.joinWeight(grouping, head, size, point) * density;
      }
      sums[i] = sum;
    }
    return mayLeave && sum > 0;
  }

  private redraw(point: number, { tile, reach, box }: Neighbourhood, random: Random): void {
    const { grouping, scatter, blinking, border, intensity } = this.parts;
    const { sums, position, spreads } = this;
    const own = grouping.heads[point];
    const isAlone = own === point;
    const near = this.findNear(point, reach);
    const offersNew = isAlone || random.uniform() < NEW_CHANCE;
    if ((near === 1 && !offersNew) || !this.weighNear(point, near)) return;
    if (isAlone && !intensity.mayRemove(tile, intensity.labels[point], 0)) return;

    let total = sums[near - 1];
    let rate = 0;
    if (offersNew) {
      const at = point * grouping.width;
      const variance = scatter.variance(point);
      if (isAlone) rate = intensity.total(tile, point, grouping.positions, at);
      else {
        scatter.spread.drawNew(random, spreads);
        scatter.displace(variance, spreads, grouping.rows, at, random, position);
        rate = intensity.total(tile, point, position, 0);
      }
      const logBorder = isAlone
        ? border.logFactorOf(grouping, point)
        : border.logFactor(point, 1, position, 0, spreads, 0);
      total += (rate * Math.exp(logBorder) * blinking.startWeight(point)) / (NEW_CHANCE * scatter.peakOf(variance));
    }
    const pick = random.uniform() * total;
    let choice = 0;
    while (choice < near && sums[choice] <= pick) choice++;
    const target = choice < near ? this.heads[this.options[choice]] : point;
    if (target === own) return;
    if (isAlone) {
      intensity.unlabel(point);
      grouping.dissolve(point);
      this.withdraw(point);
    } else grouping.leave(point);
    if (target !== point) {
      grouping.join(target, point);
      return;
    }
    this.member[0] = point;
    grouping.form(point, this.member, 1, position, spreads);
    intensity.label(tile, point, position, rate, random);
    this.offer(point, box);
  }
}
