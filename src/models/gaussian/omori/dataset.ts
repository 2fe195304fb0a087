/** Builds the dataset of Omori clusters: a Gaussian model's on the axes of space, with time beside it. */
import { InputError } from "../../../data/errors.ts";
import { extent } from "../../../math/arrays.ts";
import { volumeOf } from "../../../process/axes.ts";
import type { Domain, Observation, Selection } from "../../../process/dataset.ts";
import { arrangeRows } from "../../../process/point-tree.ts";
import type { GaussianDataset } from "../dataset.ts";
import type { PointSelection } from "../repeats/select.ts";
import type { GaussianSettings } from "../settings.ts";
import { Space } from "../space.ts";
import { START } from "./decay.ts";
import { type DecaySettings, MOST_DELAY } from "./decay-prior.ts";

export interface OmoriSettings extends DecaySettings {
  /** Which of the domain's axes is time. */
  readonly timeAxis: number;
  readonly magnitudeColumn: string | undefined;
}

/** `covariance` is that of space alone. A point's position is its place in a `Space`, and then its time from 0 to 1. */
export interface OmoriDataset extends GaussianDataset {
  readonly omori: OmoriSettings;
}

const LEAST_DELAY = 1e-7;

export function isOmori(dataset: GaussianDataset): dataset is OmoriDataset {
  return "omori" in dataset;
}

/** The axes of space, as a plain box. */
export function spatialDomain(domain: Domain, timeAxis: number): Domain {
  const axes = domain.axes.toSpliced(timeAxis, 1);
  const box = domain.box.toSpliced(timeAxis, 1);
  return {
    axes,
    box,
    patternBox: domain.patternBox?.toSpliced(timeAxis, 1),
    observedVolume: volumeOf(box, axes),
    parentBox: box,
  };
}

/** Rounded times tie, and would shrink a learned delay to nothing. So it is at least half their smallest step. */
function leastDelayOf(times: Float64Array, rows: Int32Array, span: number): number {
  const sorted = Float64Array.from(rows, (row) => times[row]).sort();
  const [step] = extent(sorted.map((time, i) => (time > sorted[i - 1] ? time - sorted[i - 1] : Infinity)));
  return Math.min(MOST_DELAY / 4, Math.max(LEAST_DELAY, step / span / 2));
}

/** With time alone there is no covariance to speak of. */
const NO_SPACE: Pick<GaussianDataset, "covariance" | "startingSize" | "explores"> = {
  startingSize: 25,
  explores: false,
  covariance: {
    type: "full",
    dof: undefined,
    scale: undefined,
    leastWidths: new Float64Array(0),
    mostWidths: new Float64Array(0),
    startingWidth: 0,
  },
};

function timeAxisOf({ axes }: Selection, { time }: GaussianSettings): number {
  return axes.findIndex(({ name }) => name === time);
}

/** The same rows on the axes of space, if there are any. */
export function withoutTime(
  selection: PointSelection,
  observation: Observation,
  settings: GaussianSettings,
): [PointSelection, Observation] | undefined {
  const { axes, coordinates, steps } = selection;
  if (axes.length === 1) return undefined;
  const time = timeAxisOf(selection, settings);
  return [
    { axes: axes.toSpliced(time, 1), coordinates: coordinates.toSpliced(time, 1), steps: steps?.toSpliced(time, 1) },
    { ...observation, domain: spatialDomain(observation.domain, time) },
  ];
}

/** `spatial` is the Gaussian model's dataset for what `withoutTime` gave. */
export function prepareOmori(
  selection: Selection,
  observation: Observation,
  settings: GaussianSettings,
  spatial: GaussianDataset | undefined,
): OmoriDataset {
  const { axes, coordinates } = selection;
  const { domain, rows } = observation;
  const timeAxis = timeAxisOf(selection, settings);
  const [times, [origin, end]] = [coordinates[timeAxis], domain.box[timeAxis]];
  if (domain.patternBox && domain.patternBox[timeAxis][1] < end) {
    throw new InputError("Replicates of Omori clusters need a coordinate of space, which must come before the time.");
  }
  const places = coordinates.toSpliced(timeAxis, 1);
  const space = spatial && new Space(spatial.domain);
  const width = space?.width ?? 0;
  const position = new Float64Array(places.length);
  const arranged = arrangeRows(observation, width + 1, (row, positions, start) => {
    for (let d = 0; d < position.length; d++) position[d] = places[d][row];
    space?.embed(position, positions, start);
    positions[start + width] = (times[row] - origin) / (end - origin);
  });
  const isWhole = domain.observedVolume === volumeOf(domain.box, axes);
  return {
    ...(spatial ?? NO_SPACE),
    ...arranged,
    domain,
    filledBox: isWhole ? spatial?.filledBox?.toSpliced(timeAxis, 0, [origin, end]) : undefined,
    omori: {
      timeAxis,
      magnitudeColumn: settings.magnitude,
      exponent: settings.omoriExponent,
      delay: settings.omoriDelay && settings.omoriDelay / (end - origin),
      leastDelay: leastDelayOf(times, rows, end - origin),
      start: domain.correction || settings.edges === "correct" ? START.corrected : START.ignored,
    },
  };
}

/** The Gaussian dataset of the same points' places, in the same order. */
export function placesOf(dataset: OmoriDataset): GaussianDataset {
  const domain = spatialDomain(dataset.domain, dataset.omori.timeAxis);
  const { width } = new Space(domain);
  return { ...dataset, domain, positions: dataset.positions.filter((_, i) => i % (width + 1) < width) };
}
