/** The plots of a draw, for each view. */

import type { ViewName } from "../../src/process/outputs.ts";
import { showCount } from "../../src/report/plots/format.ts";
import { rasterScene, typeKeys } from "../../src/report/plots/raster.ts";
import { type Rings, scatterScene } from "../../src/report/plots/scatter.ts";
import { timelineScene } from "../../src/report/plots/timeline.ts";
import type { Scene } from "../../src/report/plots/zoom-plot.ts";
import type { Picture, Stage } from "../protocol.ts";

/** A name for each of a view's plots. */
export const PLOT_LABELS: Record<ViewName, readonly string[]> = {
  scatter: ["The points by cluster"],
  raster: ["The spikes as recorded", "The spikes with the neurons sorted"],
  timeline: ["The documents by event", "The largest events with their words"],
};

/** With more clusters than about this in view, their ellipses are too small to see and slow to draw. */
const MOST_ELLIPSES = 400;

export interface Setting {
  readonly stage: Stage;
  readonly land: Rings | undefined;
  readonly isRace: boolean;
  /** The one that is shown, if there are any. */
  readonly replicate?: number;
}

/** The rows of other replicates lie at NaN, where nothing is drawn. */
export function inReplicate(setting: Setting, replicate: number): Setting {
  const { stage } = setting;
  const { replicates, coordinates } = stage.points;
  if (!replicates) return setting;
  const own = coordinates.map((values) =>
    values.map((x, row) => (replicates.ofRow[row] === replicate ? x : Number.NaN)),
  );
  const points = { ...stage.points, coordinates: own, box: replicates.boxes[replicate] };
  return { ...setting, replicate, stage: { ...stage, points } };
}

/** Without the clusters of other replicates. */
function ownPart({ stage, replicate }: Setting, picture: Picture): Picture {
  const { replicates } = stage.points;
  if (!replicates) return picture;
  const own = new Set(picture.labels.filter((_, row) => replicates.ofRow[row] === replicate));
  const ellipses = picture.ellipses?.filter((_, k) => own.has(k + 1));
  return { ...picture, ellipses, timeline: picture.timeline?.filter(({ label }) => own.has(label)) };
}

/** The picture before the first draw. */
export function allBackground({ points }: Stage): Picture {
  const { length } = points.coordinates[0];
  return { labels: new Int32Array(length), colours: new Uint8Array(length), sizes: [] };
}

function describer({ view, nouns, points, captions }: Stage, { labels, sizes }: Picture): (row: number) => string[] {
  return (row) => {
    const label = labels[row];
    const cluster = `In ${/^[aeiou]/.test(nouns.cluster) ? "an" : "a"} ${nouns.cluster} of ${showCount(sizes[label - 1], nouns.point)}`;
    const author = view === "timeline" ? points.marks?.labels[points.marks.codes[row]] : undefined;
    const heading = label > 0 ? cluster : label === 0 ? "Background" : "Not fitted";
    return [heading, captions[row], author && `By ${author}`].filter((line): line is string => Boolean(line));
  };
}

export function scenesOf(setting: Setting, whole: Picture): Scene[] {
  const { stage, land, isRace } = setting;
  const picture = ownPart(setting, whole);
  const { axes, box, coordinates, marks } = stage.points;
  const { colours, labels, ellipses } = picture;
  const describe = describer(stage, picture);
  const scatter = { axes: axes.slice(0, 2), ranges: box.slice(0, 2), coordinates, colours, describe };
  if (stage.view === "scatter") {
    const ground = { ...scatter, land, height: isRace ? 360 : 500 };
    const [plain, outlined] = [scatterScene(ground), scatterScene({ ...ground, ellipses })];
    const sceneAt = (zoom: number): Scene => ((ellipses?.length ?? 0) > MOST_ELLIPSES * zoom ** 2 ? plain : outlined);
    return [{ ...plain, layers: (view) => sceneAt(view.zoom).layers?.(view) ?? [] }];
  }
  const times = { axis: axes[0], range: box[0], times: coordinates[0] };
  if (stage.view === "raster") {
    const raster = { ...times, neurons: marks?.codes ?? [], neuronNames: marks?.labels ?? [], describe };
    const legend = typeKeys(picture.typeNames ?? []);
    return [
      rasterScene({ ...raster, colours: new Uint8Array(colours.length), palette: ["#5f6b76"], height: 150 }),
      rasterScene({ ...raster, colours, legend, order: picture.neuronOrder, height: isRace ? 180 : 260 }),
    ];
  }
  const timeline = timelineScene({
    ...times,
    labels,
    events: picture.timeline ?? [],
    rows: 12,
    describe: ({ label, text }) => [showCount(picture.sizes[label - 1], "document"), text],
  });
  return [{ ...scatterScene({ ...scatter, height: 130 }), x: timeline.x }, timeline];
}
