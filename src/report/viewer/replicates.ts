/** The section on replicates, and the choice of the one that the other sections show. */
import { indices } from "../../math/arrays.ts";
import type { FitContent, ReplicateContent, ShownPoints } from "../content/types.ts";
import { html } from "../plots/dom.ts";
import { ZoomPlot } from "../plots/zoom-plot.ts";
import { choice, remark, section } from "./parts.ts";
import { overviewScene } from "./spatial.ts";
import { table } from "./tables.ts";

type Model = FitContent["model"];

const MOST_PANELS = 12;

function placesIn({ replicates, rows }: ShownPoints, replicate: number): Int32Array {
  return indices(rows.length).filter((point) => replicates?.[point] === replicate);
}

function pointsIn(points: ShownPoints, { shown }: ReplicateContent, replicate: number): ShownPoints {
  const places = placesIn(points, replicate);
  return {
    axes: points.axes,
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

/** One replicate's points. The clusters keep their numbers, and those of other replicates lie at NaN. */
function modelIn(model: Model, replicates: ReplicateContent, replicate: number): Model {
  const points = pointsIn(model.points, replicates, replicate);
  const isOwn = (cluster: number): boolean => replicates.ofCluster[cluster] === replicate;
  const own = (values: Float64Array): Float64Array => values.map((value, k) => (isOwn(k) ? value : Number.NaN));
  if (model.kind === "timeline")
    return { ...model, points, events: model.events.filter(({ label }) => isOwn(label - 1)) };
  if (model.kind === "raster") {
    const neurons = placesIn(model.points, replicate).map((spike) => model.neurons[spike]);
    return { ...model, points, neurons, sequences: { ...model.sequences, times: own(model.sequences.times) } };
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
  const plots = replicates.shown.slice(0, MOST_PANELS).flatMap(({ name }, replicate) => {
    const own = modelIn(model, replicates, replicate);
    const title = `${replicates.column} ${name}`;
    return own.kind === "scatter" ? new ZoomPlot(title).show({ ...overviewScene(own), title }).element : [];
  });
  return html("div", { id: "replicate-panels", class: "panels block" }, ...plots);
}

/** `sectionsOf` draws the model's own sections, which follow the choice. */
export function replicateSections(
  fit: FitContent,
  replicates: ReplicateContent,
  sectionsOf: (fit: FitContent) => HTMLElement[],
): HTMLElement[] {
  const chosen = html("div");
  const show = (replicate: number): void =>
    chosen.replaceChildren(...sectionsOf({ ...fit, model: modelIn(fit.model, replicates, replicate) }));
  show(0);
  const names = replicates.shown.map(({ name }) => name);
  const summary = html(
    "div",
    { id: "replicate-table", class: "block" },
    table("Replicates", replicates.table, { first: MOST_PANELS }),
    remark("Replicates are independent patterns that share the model's parameters. replicates.csv has every column."),
  );
  const controls = html(
    "div",
    { id: "replicate-choice", class: "controls" },
    choice("Replicate in the plots below", names, 0, show),
  );
  return [section("Replicates", panels(fit, replicates), summary, controls), chosen];
}
