/** What the report of a fit to spikes shows: the rasters, the templates and the co-occupancy matrix. */
import { ownCoordinates, shownBox } from "../../predict/site.ts";
import type { FitResult } from "../../results/result.ts";
import { shortenApart, showNumber, showPlace } from "../plots/format.ts";
import { firstWithin } from "./pack.ts";
import { fittedRows, mostPoints, numbersOf, shownPoints, storedProbability, textsOf } from "./points.ts";
import type { Interval, ShownResponse, SpikeContent } from "./types.ts";

/** A neuron that gives a sequence fewer spikes than this, on average, takes no part in its type. */
const LEAST_AMPLITUDE = 0.1;
const RESPONSE_BYTES = 1e6;
const MOST_COMPARED = 700;
const MOST_SEQUENCES = 200_000;

function responsesOf({ tables: { templates } }: FitResult, neuronCount: number, omissions: string[]): ShownResponse[] {
  const intervals = (name: string): ((row: number) => Interval) => {
    const [value, low, high] = ["", "_q05", "_q95"].map((suffix) => numbersOf(templates, name + suffix));
    const short = (number: number): number => Number(number.toPrecision(5));
    return (row) => [short(value[row]), short(low[row]), short(high[row])];
  };
  const [amplitudeOf, offsetOf] = [intervals("amplitude"), intervals("offset")];
  const active = Array.from(numbersOf(templates, "amplitude").entries())
    .filter(([, amplitude]) => amplitude >= LEAST_AMPLITUDE)
    .sort((a, b) => b[1] - a[1])
    .map(([row]) => {
      const [amplitudes, offsets] = [amplitudeOf(row), offsetOf(row)];
      const [type, neuron] = [Math.floor(row / neuronCount), row % neuronCount];
      return { type, neuron, amplitude: amplitudes[0], offset: offsets[0], amplitudes, offsets };
    });
  const kept = firstWithin(active, RESPONSE_BYTES);
  if (kept.length < active.length) {
    omissions.push(
      `The templates show the strongest ${showNumber(kept.length)} responses; templates.csv has them all.`,
    );
  }
  return kept;
}

function coOccupancyOf(result: FitResult, times: Float64Array, omissions: string[]): SpikeContent["coOccupancy"] {
  if (!result.coOccupancy?.rows.length) return undefined;
  const { rows, matrix } = result.coOccupancy;
  if (rows.length > MOST_COMPARED) {
    omissions.push(
      `The co-occupancy matrix shows the earliest ${MOST_COMPARED} of its ${showNumber(rows.length)} spikes.`,
    );
  }
  const { replicates } = result.problem.dataset.domain;
  const centres = numbersOf(result.events, "time");
  const spikes = rows
    .map((row, place) => ({ place, time: times[row - 1], label: result.points.cluster[row - 1] }))
    .sort((a, b) => a.time - b.time)
    .slice(0, MOST_COMPARED)
    .sort((a, b) => (centres[a.label - 1] ?? a.time) - (centres[b.label - 1] ?? b.time) || a.label - b.label);
  return {
    times: Float64Array.from(spikes, ({ time }) => time),
    labels: Int32Array.from(spikes, ({ label }) => label),
    replicates: replicates && Int32Array.from(spikes, ({ place }) => replicates.ofRow[rows[place] - 1]),
    matrix: new Uint8Array(spikes.length ** 2).map((_, cell) =>
      storedProbability(matrix[spikes[Math.floor(cell / spikes.length)].place][spikes[cell % spikes.length].place]),
    ),
  };
}

export function spikeContent(result: FitResult, omissions: string[]): SpikeContent {
  const { marks = { labels: [], codes: [] } } = result.problem.selection;
  const coordinates = ownCoordinates(result.problem);
  const [times] = coordinates;
  const { axes } = result.problem.dataset.domain;
  let [rows, range] = [fittedRows(result), shownBox(result.problem)[0]];
  const most = mostPoints(result, 2);
  // Sequences with most of their spikes missing could not be seen, so a long recording is cut short instead.
  if (rows.length > most) {
    const end = new Float64Array(rows).map((row) => times[row]).sort()[most];
    const all = rows.length;
    rows = rows.filter((row) => times[row] <= end).slice(0, most);
    range = [range[0], end];
    omissions.push(
      `The rasters are thinned to the first ${showNumber(most)} of the ${showNumber(all)} spikes, ` +
        `up to the time ${showPlace(end, axes[0], (end - range[0]) / 1000)}; points.csv has them all.`,
    );
  }
  const typeNames = textsOf(result.tables.types, "type");
  const types = Uint8Array.from(textsOf(result.events, "type"), (name) => typeNames.indexOf(name));
  if (types.length > MOST_SEQUENCES)
    omissions.push(`Only the largest ${showNumber(MOST_SEQUENCES)} sequences are shown.`);
  return {
    kind: "raster",
    points: {
      ...shownPoints(result, rows, coordinates, [range]),
      axes: [result.table.hasHeader ? axes[0] : { ...axes[0], name: "time" }],
    },
    neurons: rows.map((row) => marks.codes[row]),
    neuronNames: shortenApart(marks.labels, 40),
    typeNames,
    responses: responsesOf(result, marks.labels.length, omissions),
    sequences: {
      times: numbersOf(result.events, "time").slice(0, MOST_SEQUENCES),
      types: types.slice(0, MOST_SEQUENCES),
    },
    coOccupancy: coOccupancyOf(result, times, omissions),
  };
}
