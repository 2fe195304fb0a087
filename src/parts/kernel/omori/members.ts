/** The columns of `events.csv` that tell of each Omori cluster's members: its onset, its mainshock, and how long the others go on. */
import type { Column, Columns } from "../../../data/table.ts";
import { quantileOfSorted } from "../../../math/arrays.ts";
import { showCoordinate, showCoordinates } from "../../../process/axes.ts";
import { type ClusterSummary, Z_95 } from "../../../process/model-definition.ts";
import { type FactorFit, widthOf } from "../factor.ts";

interface Member {
  readonly row: number;
  readonly time: number;
  readonly magnitude: number;
  readonly probability: number;
}

/** A member is sure if its probability is this share of the highest, which stands for that of the cluster itself. */
const SURE = 0.95;
/** Beyond this ratio of its standard deviation to its mean, the cube no longer follows a gamma's quantiles. */
const MOST_SPREAD = 2;

/** Each cluster's, in order of time. */
function membersOf({ spec, dataset, fitted }: FactorFit, column: Column | undefined): Member[][] {
  const [[[low, high]], width] = [dataset.domain.box, widthOf(dataset)];
  const { clusters, labels, probability } = fitted;
  const members = clusters.map((): Member[] => []);
  labels.forEach((label, point) => {
    if (label === 0) return;
    const row = dataset.rows[point];
    const time = low + dataset.positions[point * width + spec.offset] * (high - low);
    const magnitude = Number.parseFloat(column?.text(row) ?? "");
    members[label - 1].push({ row, time, magnitude, probability: probability[point] });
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

/**
 * An end of the onset's 90% interval, given its mean and spread. The onset lies just before the first member that the
 * cluster is sure of, or now and then long before, so that lead is taken as gamma (by Wilson and Hilferty's cube).
 */
function onsetAt(z: number, { mean, sd }: ClusterSummary, members: readonly Member[]): number {
  const surest = members.reduce((most, { probability }) => Math.max(most, probability), 0);
  const first = members.find(({ probability }) => probability >= SURE * surest)?.time ?? Number.NaN;
  const lead = first - mean[1];
  if (!(lead > 0)) return mean[1] + z * sd[1];
  const spread = Math.min(MOST_SPREAD, sd[1] / lead);
  return first - lead * Math.max(0, 1 - spread ** 2 / 9 - (z * spread) / 3) ** 3;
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
  const onsetColumns = (name: string): Columns => {
    const show = (at: (cluster: ClusterSummary, k: number) => number): Columns[string] =>
      showCoordinates(Float64Array.from(fit.fitted.clusters, at), axis);
    const end = (z: number): Columns[string] => show((cluster, k) => onsetAt(z, cluster, members[k]));
    return { [name]: show(({ mean }) => mean[1]), [`${name}_q05`]: end(-Z_95), [`${name}_q95`]: end(Z_95) };
  };
  return {
    ...onsetColumns("onset"),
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
    // Every model gives an event's location under the names of the axes.
    ...onsetColumns(axis.name),
  };
}
