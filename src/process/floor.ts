/**
 * The two options that every point always has: the background and a new cluster. Their sum, the floor, is the unit in
 * which the scores of clusters are held, and the yardstick for leaving out clusters that are far away.
 */
import { extent } from "../math/arrays.ts";
import { quickLogAddExp } from "../math/fast.ts";
import type { ClusterModel } from "./cluster-model.ts";
import type { Emission } from "./emission.ts";
import { TILE_SIZE } from "./point-tree.ts";
import { type PointValues, pointMask } from "./point-values.ts";

/** The clusters left out of a point's draw have, together, at most this share of its probability. */
export const OMITTED_SHARE = 1e-6;

export class Floor {
  /** log λ0(x), marks included, with the intensity of repeating an earlier point. These three arrays have one length. */
  logBackground: PointValues = new Float64Array(1);
  /** The log weight of a new cluster. */
  logNew: PointValues = new Float64Array(1);
  /** The logarithm of their sum. */
  logTotal: PointValues = new Float64Array(1);
  /** The least `logTotal - logSingle` of any point, and the least `logTotal`. */
  logLeast = 0;
  logLeastTotal = 0;
  /** The least `logTotal` of each tile, or of all. */
  logTileTotals: Float64Array = new Float64Array(1);

  constructor(private readonly emission: Emission) {}

  /** The background is taken at the exposure e^`logLevel`. */
  refresh(model: ClusterModel, logRates: PointValues, logNewCluster: PointValues, logLevel: number = 0): void {
    const { logSingle, logBackgroundMark } = model;
    const length = Math.max(logSingle.length, logBackgroundMark.length, logRates.length, logNewCluster.length);
    if (length !== this.logTotal.length) {
      this.logBackground = new Float64Array(length);
      this.logNew = new Float64Array(length);
      this.logTotal = new Float64Array(length);
      this.logTileTotals = new Float64Array(Math.ceil(length / TILE_SIZE));
    }
    const { logBackground, logNew, logTotal } = this;
    const logTileTotals = this.logTileTotals.fill(Infinity);
    const singleMask = pointMask(logSingle);
    const markMask = pointMask(logBackgroundMark);
    const rateMask = pointMask(logRates);
    const newMask = pointMask(logNewCluster);
    const repeating = this.emission.intensities;
    let least = Infinity;
    for (let point = 0; point < length; point++) {
      const single = logSingle[point & singleMask];
      logBackground[point] = logRates[point & rateMask] + logBackgroundMark[point & markMask] + logLevel;
      if (point < repeating.length && repeating[point] > 0) {
        logBackground[point] = Math.log(Math.exp(logBackground[point]) + repeating[point]);
      }
      logNew[point] = logNewCluster[point & newMask] + single;
      // A pattern's points lie side by side, and often have one floor.
      const isSame =
        point > 0 && logBackground[point] === logBackground[point - 1] && logNew[point] === logNew[point - 1];
      logTotal[point] = isSame ? logTotal[point - 1] : quickLogAddExp(logBackground[point], logNew[point]);
      if (logTotal[point] - single < least) least = logTotal[point] - single;
      const tile = (point / TILE_SIZE) | 0;
      if (logTotal[point] < logTileTotals[tile]) logTileTotals[tile] = logTotal[point];
    }
    this.logLeast = least;
    [this.logLeastTotal] = extent(logTileTotals);
  }
}
