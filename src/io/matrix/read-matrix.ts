/** Reads a matrix as the spikes of neurons if it holds those, and otherwise as a table with a row for each point. */
import type { TableParts } from "../../data/assemble-table.ts";
import { type Cells, cellText, tabulate } from "../../data/cells.ts";
import { checkTableSize } from "../../data/limits.ts";
import type { ReadOptions } from "../read-options.ts";
import { activityParts, type FrameClock, paddedTimesParts } from "./activity.ts";
import { findLayout } from "./layout.ts";
import type { DenseMatrix, Matrix, Side } from "./matrix.ts";

/** What a file says of its matrix. */
export interface MatrixFacts {
  label(line: number, side: Side): string | undefined;
  readonly side?: Side;
  readonly clock?: FrameClock;
}

/** Undefined if the matrix is a plain table. */
export function spikesOfMatrix(
  matrix: Matrix,
  facts: MatrixFacts,
  name: string,
  options: ReadOptions,
): TableParts | undefined {
  const layout = findLayout(matrix, name, options, facts.side);
  if (!layout) return undefined;
  const { side } = layout;
  const recording = { matrix, side, label: (line: number) => facts.label(line, side) };
  if (layout.holds === "times") return paddedTimesParts(recording, name);
  return activityParts(
    [recording],
    side === (facts.side ?? side) || !facts.clock?.times ? facts.clock : undefined,
    name,
    options,
  );
}

/** A view of values, without a copy. */
export function lineCells(length: number, at: (row: number) => number | bigint): Cells {
  return {
    length,
    kind: "number",
    text: (row) => cellText(at(row)),
    quickValues: () => tabulate(length, (row) => Number(at(row))),
  };
}

export function tableOfMatrix({ height, width, at }: DenseMatrix, name: string): TableParts {
  // No model takes a handful of points in hundreds of dimensions; this is `np.array([x, y])`.
  const isSideways = height <= 20 && width > 100;
  const [rowCount, columnCount] = isSideways ? [width, height] : [height, width];
  checkTableSize(rowCount, columnCount, name);
  const columns = Array.from({ length: columnCount }, (_, column) => ({
    name: "",
    cells: lineCells(rowCount, isSideways ? (row) => at(column, row) : (row) => at(row, column)),
  }));
  const notes = isSideways ? [`Read the ${height} by ${width} array as ${width} points, one in each column.`] : [];
  return { columns, hasHeader: false, notes };
}
