/** Turns a draw or an estimate into what the plots take, so that the page has only to paint it. */
import type { LiveDraw, LivePoints } from "neyman-scott";
import { lengthName } from "../../src/process/axes.ts";
import { numbersOf, textsOf } from "../../src/report/content/points.ts";
import { colourOf, pointColours } from "../../src/report/plots/colours.ts";
import { sortNeurons } from "../../src/report/plots/raster.ts";
import type { Ellipse } from "../../src/report/plots/scatter.ts";
import type { Picture, Stage } from "../protocol.ts";
import type { ColourKeeper } from "./colours.ts";

/** A neuron that gives a sequence fewer spikes than this takes no part in its type. */
const LEAST_AMPLITUDE = 0.1;
const WORDS_SHOWN = 4;
/** The ellipse of a smaller cluster is mostly the prior's. */
const LEAST_OUTLINED = 3;

/** One draw, or the point estimate. */
type Clustering = Omit<LiveDraw, "scalars">;
type Parts = Partial<Picture> & { readonly clusterColours: ArrayLike<number> };

function spatial({ axes, box }: LivePoints, { labels, sizes, events }: Clustering, keeper: ColourKeeper): Parts {
  const shown = axes.slice(0, 2);
  const centres = shown.map(({ name, kind }, d) => {
    const middle = (box[d][0] + box[d][1]) / 2;
    return numbersOf(events, name).map((x) => (kind === "longitude" ? x + 360 * Math.round((middle - x) / 360) : x));
  });
  const names = shown.map(lengthName);
  const sds = names.map((name) => numbersOf(events, `sd_${name}`));
  const correlations = names.length > 1 ? numbersOf(events, `correlation_${names.join("_")}`) : [];
  const clusterColours = keeper.next(labels, centres[0], centres[1] ?? centres[0]);
  const outlined = sizes.filter((size) => size >= LEAST_OUTLINED);
  const ellipses = Array.from(
    outlined,
    (_, k): Ellipse => ({
      centre: centres.map((values) => values[k]),
      sd: sds.map((values) => values[k]),
      correlation: correlations[k] ?? 0,
      colour: clusterColours[k],
    }),
  );
  return { clusterColours, ellipses };
}

function spikes({ marks }: LivePoints, { events, tables }: Clustering): Parts {
  const count = marks?.labels.length ?? 0;
  const typeNames = textsOf(tables.types, "type");
  const offsets = numbersOf(tables.templates, "offset");
  const responses = Array.from(numbersOf(tables.templates, "amplitude"), (amplitude, row) => ({
    type: Math.floor(row / count),
    neuron: row % count,
    amplitude,
    offset: offsets[row],
  })).filter(({ amplitude }) => amplitude >= LEAST_AMPLITUDE);
  const clusterColours = textsOf(events, "type").map((name) => colourOf(typeNames.indexOf(name) + 1));
  return { clusterColours, typeNames, neuronOrder: sortNeurons(count, responses) };
}

function documents({ labels, events }: Clustering, keeper: ColourKeeper): Parts {
  const times = numbersOf(events, "time");
  const clusterColours = keeper.next(labels, times, times);
  const timeline = textsOf(events, "top_words").map((words, k) => ({
    label: k + 1,
    time: times[k],
    colour: clusterColours[k],
    text: words.split(" ").slice(0, WORDS_SHOWN).join(", "),
  }));
  return { clusterColours, timeline };
}

export function pictureOf({ view, points }: Stage, draw: Clustering, keeper: ColourKeeper): Picture {
  const { clusterColours, ...parts } = {
    scatter: () => spatial(points, draw, keeper),
    raster: () => spikes(points, draw),
    timeline: () => documents(draw, keeper),
  }[view]();
  const { labels, sizes } = draw;
  return { ...parts, labels, colours: pointColours(labels, clusterColours), sizes };
}
