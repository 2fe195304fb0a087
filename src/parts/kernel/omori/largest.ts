/** The columns of `events.csv` that give each Omori cluster's largest member. */
import type { Column, Columns } from "../../../data/table.ts";
import { showCoordinate } from "../../../process/axes.ts";
import { type FactorFit, widthOf } from "../factor.ts";

/** Of equal magnitudes the earliest is taken. A cluster whose members have none gets empty cells. */
export function largestColumns({ spec, dataset, fitted: { clusters, labels } }: FactorFit, column: Column): Columns {
  const [[axis], [[low, high]], width] = [dataset.domain.axes, dataset.domain.box, widthOf(dataset)];
  const largest = clusters.map(() => ({ row: Number.NaN, magnitude: Number.NaN, time: Number.NaN }));
  labels.forEach((label, point) => {
    if (label === 0) return;
    const row = dataset.rows[point];
    const magnitude = Number.parseFloat(column.text(row));
    const time = low + dataset.positions[point * width + spec.offset] * (high - low);
    const best = largest[label - 1];
    if (Number.isNaN(magnitude) || magnitude < best.magnitude) return;
    if (magnitude !== best.magnitude || time < best.time) largest[label - 1] = { row: row + 1, magnitude, time };
  });
  return {
    largest_magnitude: largest.map(({ magnitude }) => magnitude),
    largest_time:
      axis.kind === "date"
        ? largest.map(({ time }) => (Number.isNaN(time) ? "" : String(showCoordinate(time, axis))))
        : largest.map(({ time }) => time),
    largest_row: largest.map(({ row }) => row),
  };
}
