/** The section on clusters that begin at one moment and then decay. */
import type { SpatialContent } from "../content/types.ts";
import { Chart } from "../plots/chart.ts";
import { BACKGROUND, COLOURS } from "../plots/colours.ts";
import { decayChart } from "../plots/decay.ts";
import { html } from "../plots/dom.ts";
import { showCount, showNumber, showPlace, unitOf } from "../plots/format.ts";
import { type TimelineEvent, timelineScene, volumeScene } from "../plots/timeline.ts";
import { Camera } from "../plots/view.ts";
import { ZoomPlot } from "../plots/zoom-plot.ts";
import { choice, figure, section, timesOf } from "./parts.ts";

const LEFT = 56;
/** The share of the window's length that is added before it, for the words beside the earliest clusters. */
const LABEL_ROOM = 0.26;
const MOST_ROWS = 16;

type Onsets = NonNullable<SpatialContent["onsets"]>;

/** Of the largest cluster, or another that the reader chooses. */
function decayFigure({ points, clusters }: SpatialContent, onsets: Onsets): HTMLElement | undefined {
  const { axis, range, times } = timesOf(points, onsets.axis);
  const offered = [...onsets.times.keys()].filter((k) => onsets.times[k] < range[1]).slice(0, MOST_ROWS);
  if (offered.length === 0) return undefined;
  const unit = unitOf(axis);
  const chart = new Chart("The decay after an onset");
  const show = (option: number): void => {
    const k = offered[option];
    const onset = onsets.times[k];
    const lags = times.filter((_, point) => points.labels[point] === k + 1).map((time) => time - onset);
    const decline = { lags, window: [range[0] - onset, range[1] - onset], size: clusters.sizes[k] } as const;
    const xLabel = `time since the onset of cluster ${k + 1}${unit ? ` (${unit})` : ""}`;
    chart.show(
      decayChart(decline, onsets.decay, xLabel, `points per ${unit === "days" ? "day" : (unit ?? "unit of time")}`),
    );
  };
  show(0);
  const names = offered.map((k) => `${k + 1}: ${showCount(clusters.sizes[k], "point")}`);
  const controls = offered.length > 1 && html("div", { class: "controls" }, choice("Cluster", names, 0, show));
  const caption =
    "The line is the decay that all clusters share, scaled to this one's size. Dots count its points in stretches of " +
    "time; a stretch without any has no dot. Late points are hard to tell from the background, so late dots may lie low.";
  return figure("decay", "The decay after an onset", chart, caption, { controls, subject: points.subject });
}

export function onsetSection(model: SpatialContent, onsets: Onsets): HTMLElement {
  const { points, clusters } = model;
  const { labels, subject } = points;
  const times = timesOf(points, onsets.axis);
  const [start, end] = times.range;
  const common = { ...times, range: [start - LABEL_ROOM * (end - start), end] as const, left: LEFT };
  const events = Array.from(onsets.times, (time, k): TimelineEvent => {
    const largest = Number.isFinite(onsets.magnitudes[k]) ? `, largest M${showNumber(onsets.magnitudes[k])}` : "";
    const text = `${k + 1}: ${showCount(clusters.sizes[k], "point")}${largest}`;
    return { label: k + 1, time: Math.max(start, time), text, isOnset: time >= start };
  }).filter(({ time }) => !Number.isNaN(time));
  const describe = ({ label, text }: TimelineEvent): string[] => [
    `Cluster ${text}`,
    `Onset: ${showPlace(onsets.times[label - 1], common.axis, (end - start) / 1e5)}`,
  ];
  const camera = new Camera();
  const rows = Math.max(3, Math.min(MOST_ROWS, events.length));
  const timeline = new ZoomPlot("Clusters from their onsets", camera).show(
    timelineScene({ ...common, labels, events, rows, describe }),
  );
  const volume = new ZoomPlot("Points over time", camera).show(
    volumeScene({
      ...common,
      groups: labels.map((label) => Math.min(2, label)),
      legend: [
        { label: "background", colours: [BACKGROUND], shape: "bar" },
        { label: "cluster 1", colours: [COLOURS[0]], shape: "bar" },
        { label: "other clusters", colours: [COLOURS[1]], shape: "bar" },
      ],
      noun: "points",
      weight: points.fitted / labels.length,
    }),
  );
  const caption =
    "Each row is a cluster, and a dot's area counts its points. The tick is its mean onset; a cluster without one began " +
    "before the window. Zooming in brings out smaller clusters.";
  return section(
    "Onsets and decay",
    figure("onsets", "The largest clusters, from their onsets", timeline, caption, { subject }),
    figure("volume", "All points over time", volume, "The two plots move together.", { subject }),
    decayFigure(model, onsets),
  );
}
