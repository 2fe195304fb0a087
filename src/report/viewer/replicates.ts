/** The section on replicates, and the choice of the one that the other sections show. */
import { indices } from "../../math/arrays.ts";
import { showList } from "../../results/verdicts/words.ts";
import type { FitContent, ReplicateContent, ShownPoints, SpatialContent, SpikeContent } from "../content/types.ts";
import { html } from "../plots/dom.ts";
import { shortenApart } from "../plots/format.ts";
import { ZoomPlot } from "../plots/zoom-plot.ts";
import { choice, remark, section } from "./parts.ts";
import { overviewScene } from "./spatial.ts";
import { fillInSteps, table } from "./tables.ts";

type Model = FitContent["model"];

const FIRST_PANELS = 12;
const PANEL_NAME = 28;

function placesIn({ replicates, rows }: ShownPoints, replicate: number): Int32Array {
  return indices(rows.length).filter((point) => replicates?.[point] === replicate);
}

function pointsIn(points: ShownPoints, { column, shown }: ReplicateContent, replicate: number): ShownPoints {
  const places = placesIn(points, replicate);
  return {
    axes: points.axes,
    subject: `${column} ${shown[replicate].name}`,
    // A long recording is shown only up to some time.
    box: shown[replicate].box.map(([low, high], d) => [
      low,
      points.box[d][1] > low ? Math.min(high, points.box[d][1]) : high,
    ]),
    fitted: (points.fitted * places.length) / points.rows.length,
    rows: places.map((point) => points.rows[point]),
    coordinates: points.coordinates.map((values) => Float64Array.from(places, (point) => values[point])),
    labels: places.map((point) => points.labels[point]),
    probability: Uint8Array.from(places, (point) => points.probability[point]),
  };
}

/** The matrix of those of the compared spikes that lie in the replicate. */
function coOccupancyIn(
  { coOccupancy }: SpikeContent,
  { column, shown }: ReplicateContent,
  replicate: number,
): SpikeContent["coOccupancy"] {
  if (!coOccupancy || "cause" in coOccupancy) return coOccupancy;
  const { times, labels, matrix, replicates } = coOccupancy;
  const own = indices(times.length).filter((spike) => replicates?.[spike] === replicate);
  if (own.length < 2) {
    const others = shown
      .filter((_, place) => place !== replicate && replicates?.includes(place))
      .map(({ name }) => name);
    const where = others.length > 0 ? ` It has them for ${column} ${showList(others)}.` : "";
    return {
      cause: `The fit has no probabilities for pairs of this replicate's spikes.${where} To choose the spikes, give their rows in "coOccupancy".`,
    };
  }
  return {
    times: Float64Array.from(own, (spike) => times[spike]),
    labels: own.map((spike) => labels[spike]),
    matrix: new Uint8Array(own.length ** 2).map(
      (_, cell) => matrix[own[Math.floor(cell / own.length)] * times.length + own[cell % own.length]],
    ),
  };
}

/** One replicate's points. The clusters keep their numbers, and those of other replicates lie at NaN. */
function modelIn(model: Model, replicates: ReplicateContent, replicate: number): Model {
  const points = pointsIn(model.points, replicates, replicate);
  const isOwn = (cluster: number): boolean => replicates.ofCluster[cluster] === replicate;
  const own = (values: Float64Array): Float64Array => values.map((value, k) => (isOwn(k) ? value : Number.NaN));
  if (model.kind === "timeline")
    return { ...model, points, events: model.events.filter(({ label }) => isOwn(label - 1)) };
  if (model.kind === "raster") {
    const neurons = placesIn(model.points, replicate).map((spike) => model.neurons[spike]);
    const sequences = { ...model.sequences, times: own(model.sequences.times) };
    return { ...model, points, neurons, sequences, coOccupancy: coOccupancyIn(model, replicates, replicate) };
  }
  const { clusters, sources, onsets } = model;
  const { outline, intensity = model.intensity } = replicate === 0 ? model : replicates.shown[replicate];
  return {
    ...model,
    points,
    outline,
    intensity,
    sources: sources && pointsIn(sources, replicates, replicate),
    clusters: { ...clusters, centres: clusters.centres.map(own) },
    onsets: onsets && { ...onsets, times: own(onsets.times) },
  };
}

function panels({ model }: FitContent, replicates: ReplicateContent): HTMLElement | false {
  if (model.kind !== "scatter") return false;
  const names = shortenApart(
    replicates.shown.map(({ name }) => name),
    PANEL_NAME,
  );
  const grid = html("div", { class: "panels" });
  const extent = fillInSteps(grid, names, { first: FIRST_PANELS, noun: "replicates" }, (name, replicate) => {
    const own = modelIn(model, replicates, replicate) as SpatialContent;
    const whole = `${replicates.column} ${name}`;
    const title = whole.length > PANEL_NAME ? name : whole;
    return new ZoomPlot(title).show({ ...overviewScene(own), title }).element;
  });
  return html("div", { id: "replicate-panels", class: "block" }, grid, extent);
}

/** `sectionsOf` draws the model's own sections, which follow the choice. */
export function replicateSections(
  fit: FitContent,
  replicates: ReplicateContent,
  sectionsOf: (fit: FitContent) => HTMLElement[],
): HTMLElement[] {
  const chosen = html("div");
  const show = (replicate: number): void =>
    chosen.replaceChildren(
      ...sectionsOf({ ...fit, ...replicates.shown[replicate].lists, model: modelIn(fit.model, replicates, replicate) }),
    );
  show(0);
  const names = replicates.shown.map(({ name }) => name);
  const summary = html(
    "div",
    { id: "replicate-table", class: "block" },
    table("Replicates", replicates.table, { first: FIRST_PANELS }),
    remark("Replicates are independent patterns, and no cluster spans two. replicates.csv has every column."),
  );
  const controls = html(
    "div",
    { id: "replicate-choice", class: "controls" },
    choice("Replicate in the plots and tables below", names, 0, show),
  );
  return [section("Replicates", panels(fit, replicates), summary, controls), chosen];
}
