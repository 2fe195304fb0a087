/** The columns of `events.csv` that tell of each Omori cluster's members: its mainshock, and how long the others go on. */
import type { Column, Columns } from "../../../data/table.ts";
import { quantileOfSorted } from "../../../math/arrays.ts";
import { showCoordinate } from "../../../process/axes.ts";
import { type FactorFit, widthOf } from "../factor.ts";

interface Member {
  readonly row: number;
  readonly time: number;
  readonly magnitude: number;
}

/** Each cluster's, in order of time. */
function membersOf({ spec, dataset, fitted: { clusters, labels } }: FactorFit, column: Column | undefined): Member[][] {
  const [[[low, high]], width] = [dataset.domain.box, widthOf(dataset)];
  const members = clusters.map((): Member[] => []);
  labels.forEach((label, point) => {
    if (label === 0) return;
    const row = dataset.rows[point];
    const time = low + dataset.positions[point * width + spec.offset] * (high - low);
    members[label - 1].push({ row, time, magnitude: Number.parseFloat(column?.text(row) ?? "") });
  });
  return members.map((own) => own.sort((a, b) => a.time - b.time || a.row - b.row));
}

/** The place of the earliest of the largest, or -1 if none has a magnitude. */
function largestOf(members: readonly Member[]): number {
  let largest = -1;
  members.forEach(({ magnitude }, place) => {
    if (magnitude > (members[largest]?.magnitude ?? -Infinity)) largest = place;
  });
  return largest;
}

/** A cluster whose members have no magnitude gets empty cells for its largest, and its first stands for the mainshock. */
export function memberColumns(fit: FactorFit, magnitudes: Column | undefined): Columns {
  const [axis] = fit.dataset.domain.axes;
  const members = membersOf(fit, magnitudes);
  const places = members.map(largestOf);
  const ofLargest = (entry: (member: Member) => number): number[] =>
    places.map((place, k) => (place < 0 ? Number.NaN : entry(members[k][place])));
  const times = ofLargest(({ time }) => time);
  const halfTimeOf = (own: readonly Member[], k: number): number => {
    const [mainshock, ...later] = own.slice(Math.max(0, places[k]));
    const lags = Float64Array.from(later, ({ time }) => time - mainshock.time);
    return lags.length > 0 ? quantileOfSorted(lags, 0.5) : Number.NaN;
  };
  return {
    ...(magnitudes && {
      largest_magnitude: ofLargest(({ magnitude }) => magnitude),
      largest_time:
        axis.kind === "date"
          ? times.map((time) => (Number.isNaN(time) ? "" : String(showCoordinate(time, axis))))
          : times,
      largest_row: ofLargest(({ row }) => row + 1),
      foreshocks: places.map((place) => (place < 0 ? Number.NaN : place)),
    }),
    duration: members.map((own) => (own.at(-1)?.time ?? Number.NaN) - own[0]?.time),
    half_time: members.map(halfTimeOf),
  };
}
