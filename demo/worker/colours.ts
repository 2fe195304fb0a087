/** Keeps each cluster's colour from one draw to the next, although its number changes. */
import { PALETTE } from "../../src/report/plots/colours.ts";

/** A new cluster takes the colour that is farthest away among this many larger and smaller ones. */
const MOST_RIVALS = 1500;

export class ColourKeeper {
  private labels: Int32Array = new Int32Array(0);
  private colours: Uint8Array = new Uint8Array(0);

  /** A place in the palette for each cluster, largest first, whose centres are `x` and `y`. */
  next(labels: Int32Array, x: ArrayLike<number>, y: ArrayLike<number>): Uint8Array {
    const colours = new Uint8Array(x.length);
    for (const [k, ancestor] of this.ancestors(labels, x.length).entries()) {
      if (ancestor === 0) continue;
      // Of the parts of a split cluster, only the largest inherits.
      colours[k] = this.colours[ancestor - 1];
      this.colours[ancestor - 1] = 0;
    }
    const nearest = new Float64Array(PALETTE.length);
    for (let k = 0; k < colours.length; k++) {
      if (colours[k] > 0) continue;
      nearest.fill(Infinity);
      for (let other = Math.max(0, k - MOST_RIVALS); other < Math.min(colours.length, k + MOST_RIVALS); other++) {
        const square = (x[k] - x[other]) ** 2 + (y[k] - y[other]) ** 2;
        if (square < nearest[colours[other]]) nearest[colours[other]] = square;
      }
      nearest[0] = -1;
      colours[k] = nearest.indexOf(Math.max(...nearest));
    }
    [this.labels, this.colours] = [labels, colours.slice()];
    return colours;
  }

  /** The former cluster of most of each cluster's points, by Boyer and Moore's vote, or 0. */
  private ancestors(labels: Int32Array, count: number): Int32Array {
    const [ancestors, leads] = [new Int32Array(count), new Int32Array(count)];
    for (let row = 0; row < this.labels.length; row++) {
      const [k, former] = [labels[row] - 1, this.labels[row]];
      if (k < 0 || former <= 0) continue;
      if (leads[k] === 0) ancestors[k] = former;
      leads[k] += ancestors[k] === former ? 1 : -1;
    }
    return ancestors;
  }
}
