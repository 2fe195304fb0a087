/**
 * Rows that fall outside their window's box are lost.
 *
 * Without that, a molecule at the border would be expected to leave rows beyond it. Their absence speaks for smaller
 * errors and fewer rows to a molecule, everywhere, and so for too many molecules.
 *
 * A molecule belongs to the data if its first row falls inside. Over the plane that chance q adds up to the window's
 * area, whatever the error. Each later row is lost with chance 1 - q, which multiplies the weight of a molecule with n
 * seen rows by Dⁿ, where 1 / D = 1 - (1 - p) (1 - q). With corrected edges the molecules are those that lie inside, each
 * with a first row there, and the weight is also divided by q. A lost row has the median uncertainty.
 */
import { fastExp } from "../../../../math/fast.ts";
import type { Random } from "../../../../math/random.ts";
import { type Domain, ownBoxesOf } from "../../../../process/dataset.ts";
import type { PointTree } from "../../../../process/point-tree.ts";
import { Space } from "../../space.ts";
import type { Blinking } from "./blinking.ts";
import type { MoleculeData } from "./data.ts";
import type { Grouping } from "./grouping.ts";
import { OUTLIER_VARIANCE, type Scatter } from "./scatter.ts";

/** Less than 2e-8 of a Gaussian lies beyond this squared number of standard deviations. */
export const FARTHEST_SQUARE = 30;

/** The lost rows of one draw. Those that took the place of a first row are among `count`, and not among `later`. */
export interface LostRows {
  count: number;
  later: number;
  outliers: number;
  /** For each head: their number, and along each axis their squared offsets in units of σ², an outlier's scaled down. */
  readonly sizes: Int32Array;
  readonly squares: Float64Array;
}

/** The share of a Gaussian beyond a `gap` of this standardised square, to within 1e-7 (Abramowitz and Stegun, 26.2.17). */
function tail(square: number, gap: number): number {
  if (square > FARTHEST_SQUARE) return +(gap < 0);
  const t = 1 / (1 + 0.2316419 * Math.sqrt(square));
  const series = t * (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));
  const share = 0.39894228 * fastExp(-0.5 * square) * series;
  return gap < 0 ? 1 - share : share;
}

/** Where each pattern's box starts, in stored coordinates. They all end at 1, as `inOwnFrames` lays them out. */
function cornersOf(domain: Domain): Float64Array[] {
  const space = new Space(domain);
  return (ownBoxesOf(domain) ?? [domain.box]).map((box) => {
    const corner = new Float64Array(space.width);
    space.embed(
      Float64Array.from(box, ([low]) => low),
      corner,
      0,
    );
    return corner;
  });
}

/** A molecule is given by any of its rows, and by its position and its τ, each in an array from a start. */
export class Border {
  /** Whether the edges are corrected. */
  readonly holdsMolecules: boolean;
  private readonly corners: readonly Float64Array[];
  private lost: LostRows | undefined;
  private readonly offset: Float64Array;

  constructor(
    private readonly data: Pick<MoleculeData, "losesRows">,
    domain: Domain,
    private readonly rowTree: PointTree,
    private readonly scatter: Scatter,
    private readonly blinking: Blinking,
  ) {
    this.holdsMolecules = domain.correction !== undefined;
    this.corners = cornersOf(domain);
    this.offset = new Float64Array(scatter.widths.length);
  }

  /** Where the box of a row's pattern starts. Patterns in strips share one box. */
  cornerOf(row: number): Float64Array {
    return this.corners[this.corners.length > 1 ? this.rowTree.patternOf(row) : 0];
  }

  /** q. */
  seenShare(row: number, position: Float64Array, start: number, spreads: Float64Array, at: number): number {
    if (!this.data.losesRows) return 1;
    const { scales, values } = this.scatter;
    const corner = this.cornerOf(row);
    let core = 1;
    let wide = 1;
    for (let d = 0; d < scales.length; d++) {
      const low = (position[start + d] - corner[d]) * scales[d];
      const high = (1 - position[start + d]) * scales[d];
      const spread = spreads[at + d];
      const nearer = Math.min(low, high);
      if (nearer > 0 && nearer * nearer > FARTHEST_SQUARE * OUTLIER_VARIANCE * spread) continue;
      const lowSquare = (low * low) / spread;
      const highSquare = (high * high) / spread;
      core *= 1 - tail(lowSquare, low) - tail(highSquare, high);
      wide *= 1 - tail(lowSquare / OUTLIER_VARIANCE, low) - tail(highSquare / OUTLIER_VARIANCE, high);
    }
    return core + values[0] * (wide - core);
  }

  /** D. */
  rowFactor(seenShare: number): number {
    return 1 / (1 - (1 - this.blinking.endChance) * (1 - seenShare));
  }

  /** The logarithm of the whole factor on a molecule of `size` rows. */
  logFactor(
    row: number,
    size: number,
    position: Float64Array,
    start: number,
    spreads: Float64Array,
    at: number,
  ): number {
    const share = this.seenShare(row, position, start, spreads, at);
    if (share === 1) return 0;
    return size * Math.log(this.rowFactor(share)) - (this.holdsMolecules && share > 0 ? Math.log(share) : 0);
  }

  logFactorOf({ sizes, positions, spreads, width, dimensions }: Grouping, head: number): number {
    return this.logFactor(head, sizes[head], positions, head * width, spreads, head * dimensions);
  }

  /** Draws the lost rows from their conditional. Given them, the parameters have the conditionals of a boundless window. */
  drawLost(grouping: Grouping, random: Random): LostRows {
    const { sizes, positions, spreads, width, dimensions } = grouping;
    const { endChance } = this.blinking;
    const lost = {
      count: 0,
      later: 0,
      outliers: 0,
      sizes: this.lost?.sizes.fill(0) ?? new Int32Array(sizes.length),
      squares: this.lost?.squares.fill(0) ?? new Float64Array(spreads.length),
    };
    this.lost = lost;
    for (let head = 0; head < sizes.length; head++) {
      if (sizes[head] === 0 || this.seenShare(head, positions, head * width, spreads, head * dimensions) === 1)
        continue;
      for (let row = 0; row < sizes[head]; row++) {
        while (random.uniform() > endChance && this.loseRow(grouping, head, lost, random)) lost.later++;
      }
      while (this.holdsMolecules && this.loseRow(grouping, head, lost, random));
    }
    return lost;
  }

  /** Draws a row of a molecule, and adds it to `lost` if it falls outside. */
  private loseRow(
    { positions, spreads, width, dimensions }: Grouping,
    head: number,
    lost: LostRows,
    random: Random,
  ): boolean {
    const { offset, scatter } = this;
    const isOutlier = random.uniform() < scatter.values[0];
    const stretch = isOutlier ? Math.sqrt(OUTLIER_VARIANCE) : 1;
    const corner = this.cornerOf(head);
    let isOutside = false;
    for (let d = 0; d < dimensions; d++) {
      offset[d] = Math.sqrt(spreads[head * dimensions + d]) * random.normal();
      const place = positions[head * width + d] + stretch * offset[d] * scatter.widths[d];
      isOutside ||= place < corner[d] || place > 1;
    }
    if (!isOutside) return false;
    for (let d = 0; d < dimensions; d++) lost.squares[head * dimensions + d] += offset[d] ** 2;
    lost.sizes[head]++;
    lost.count++;
    lost.outliers += +isOutlier;
    return true;
  }
}
