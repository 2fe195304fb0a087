/** Finds the boxes that may hold a position, on axes along which the window is about one unit wide. */
import { filtered, indices } from "../../math/arrays.ts";

/** A unit is cut into so many cells, along at most so many axes. */
const CELLS = { aUnit: 32, axes: 3 };

export class BoxGrid {
  private readonly boxes: Float64Array;
  private readonly filled: Int32Array;
  /** The boxes that meet each cell that has been asked about. */
  private readonly known: Map<string, Int32Array> = new Map();
  /** The last of those cells, which the next position is often in, and its boxes. */
  private readonly cell: Float64Array;
  private found: Int32Array = new Int32Array(0);

  /** `write` gives a box as a low and a high bound for each axis in turn, or says that it is empty. */
  constructor(
    private readonly width: number,
    count: number,
    write: (index: number, box: Float64Array) => boolean,
  ) {
    this.boxes = new Float64Array(2 * width * count);
    this.filled = filtered(indices(count), (index) => write(index, this.boxes.subarray(2 * width * index)));
    this.cell = new Float64Array(Math.min(width, CELLS.axes)).fill(Number.NaN);
  }

  /** Every box that holds the position, and some that do not. */
  near(position: Float64Array): Int32Array {
    const { cell } = this;
    let hasMoved = false;
    for (let d = 0; d < cell.length; d++) {
      const step = Math.floor(CELLS.aUnit * position[d]);
      hasMoved ||= step !== cell[d];
      cell[d] = step;
    }
    if (!hasMoved) return this.found;
    const key = `${cell[0]} ${cell[1]} ${cell[2]}`;
    let found = this.known.get(key);
    if (!found) {
      found = filtered(this.filled, (index) => this.meetsCell(index));
      this.known.set(key, found);
    }
    this.found = found;
    return found;
  }

  private meetsCell(index: number): boolean {
    const { boxes, cell } = this;
    for (let d = 0, at = 2 * this.width * index; d < cell.length; d++, at += 2) {
      if (CELLS.aUnit * boxes[at] > cell[d] + 1 || CELLS.aUnit * boxes[at + 1] < cell[d]) return false;
    }
    return true;
  }
}
