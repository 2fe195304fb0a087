/** The sections on points: the clusters, how sure each assignment is, and the groups. */

import { extent, indices } from "../../math/arrays.ts";
import { CERTAIN, type FitContent, type SpatialContent } from "../content/types.ts";
import { BACKGROUND, COLOURS, contrastingColours, HEAT, MUTED, PALETTE, pointColours, ramp } from "../plots/colours.ts";
import { html } from "../plots/dom.ts";
import { padded, showCount } from "../plots/format.ts";
import type { Key } from "../plots/legend.ts";
import { CLUSTER_KEYS, type Ellipse, type Ground, groundFrame, scatterScene } from "../plots/scatter.ts";
import { Camera } from "../plots/view.ts";
import { type Scene, ZoomPlot } from "../plots/zoom-plot.ts";
import { intensityFigure } from "./checks.ts";
import { clusterList, groupList } from "./clusters.ts";
import { mapSection } from "./maps.ts";
import { onsetSection } from "./onsets.ts";
import { bringIntoView, choice, describePoint, figure, HOW_TO_ZOOM, section, sideBySide } from "./parts.ts";

const GROUP_CAPTION =
  "A line or a curved patch takes several clusters to cover. Chains may cut it in different places, and its group holds all the pieces.";
/** A cluster that touches no other takes the colour after the groups'. */
const GROUP_PALETTE = [...PALETTE, MUTED];
const GROUP_KEYS: readonly Key[] = [
  { label: "groups", colours: COLOURS.slice(0, 4) },
  { label: "lone clusters", colours: [MUTED] },
  { label: "background", colours: [BACKGROUND] },
];
const DOUBT_LEVELS = 16;
const DOUBT_COLOURS = ramp(["#c9ced4", ...HEAT.slice(2)], DOUBT_LEVELS);

function groundOf({ points, land, outline }: SpatialContent, shown: readonly number[]): Ground {
  return {
    axes: shown.map((d) => points.axes[d]),
    ranges: shown.map((d) => points.box[d]),
    land,
    outline: shown.join() === "0,1" ? outline : undefined,
  };
}

function coloursOf(centres: readonly Float64Array[], shown: readonly number[], ground: Ground): Uint8Array {
  const { x, y, aspect } = groundFrame(ground);
  const stretch =
    aspect?.((y.range[0] + y.range[1]) / 2) ?? (2 * (y.range[1] - y.range[0])) / (x.range[1] - x.range[0]);
  const present = indices(centres[0].length).filter((k) => !Number.isNaN(centres[0][k]));
  const along = (d: number | undefined, scale: number): Float64Array =>
    Float64Array.from(present, (k) => (d === undefined ? 0 : scale * centres[d][k]));
  const colours = new Uint8Array(centres[0].length);
  for (const [i, colour] of contrastingColours(along(shown[0], stretch), along(shown[1], 1)).entries())
    colours[present[i]] = colour;
  return colours;
}

/** Each cluster's place in `GROUP_PALETTE`. A group stands where its largest cluster does. */
function groupColoursOf(
  { clusters: { groups, centres } }: SpatialContent,
  shown: readonly number[],
  ground: Ground,
): Uint8Array {
  const largest = new Map<number, number>();
  const joined = new Set<number>();
  for (const [k, group] of groups.entries()) {
    if (largest.has(group)) joined.add(group);
    else largest.set(group, k);
  }
  const order = [...joined].sort((a, b) => a - b);
  const places = centres.map((values) => Float64Array.from(order, (group) => values[largest.get(group) ?? 0]));
  const colours = new Map(Array.from(coloursOf(places, shown, ground), (colour, i) => [order[i], colour]));
  return Uint8Array.from(groups, (group) => colours.get(group) ?? PALETTE.length);
}

function ellipsesOf({ clusters }: SpatialContent, shown: readonly number[], colours: Uint8Array): Ellipse[] {
  if (shown.some((d) => clusters.sds[d].length === 0)) return [];
  const [low, high] = [Math.min(...shown), Math.max(...shown)];
  return Array.from(colours, (colour, k) => ({
    centre: shown.map((d) => clusters.centres[d][k]),
    sd: shown.map((d) => clusters.sds[d][k]),
    correlation: low === high ? 1 : clusters.correlations[(high * (high - 1)) / 2 + low][k],
    colour,
  }));
}

/** A small picture of the points by cluster, on the first axes. */
export function overviewScene(model: SpatialContent): Scene {
  const { axes, coordinates, labels } = model.points;
  const shown = axes.slice(0, 2).map((_, d) => d);
  const ground = groundOf(model, shown);
  const colours = pointColours(labels, coloursOf(model.clusters.centres, shown, ground));
  return scatterScene({ ...ground, coordinates: coordinates.slice(0, 2), colours, legend: [], height: 220 });
}

export function spatialSections(fit: FitContent, model: SpatialContent): HTMLElement[] {
  const { points, sources, clusters } = model;
  const { axes, labels, subject } = points;
  const camera = new Camera();
  const [map, doubt] = [new ZoomPlot("Points by cluster", camera), new ZoomPlot("Points by certainty", camera)];
  const grouped = new ZoomPlot("Points by group", camera);
  const { point: pointNoun, source: sourceNoun } = fit.nouns;
  const sourceTitle = `One dot for each ${sourceNoun}`;
  const sourceMap = new ZoomPlot(sourceTitle, camera);
  const levels = points.probability.map((probability) => Math.round((1 - probability / CERTAIN) * (DOUBT_LEVELS - 1)));
  const shown = axes.slice(0, 2).map((_, d) => d);
  const describe = (point: number): string[] => {
    const [place, ...rest] = describePoint(points, point, "Cluster");
    const size = clusters.sizes[labels[point] - 1];
    const group = fit.groups && size ? `, in group ${clusters.groups[labels[point] - 1]}` : "";
    return [size ? `${place}, of ${showCount(size, pointNoun)}${group}` : place, ...rest];
  };
  const draw = (): void => {
    const ground = groundOf(model, shown);
    const colours = coloursOf(clusters.centres, shown, ground);
    const common = { ...ground, coordinates: shown.map((d) => points.coordinates[d]), describe };
    const ellipses = ellipsesOf(model, shown, colours);
    const legend = fit.clusterCount > 0 ? CLUSTER_KEYS : CLUSTER_KEYS.slice(1);
    map.show(scatterScene({ ...common, colours: pointColours(labels, colours), ellipses, legend }));
    if (sources) {
      sourceMap.show(
        scatterScene({
          ...ground,
          coordinates: shown.map((d) => sources.coordinates[d]),
          colours: pointColours(sources.labels, colours),
          ellipses,
          legend,
          describe: (source) => describePoint(sources, source, "Cluster"),
        }),
      );
    }
    const key = { label: "probability", colours: DOUBT_COLOURS.toReversed(), shape: "bar", ends: ["0", "1"] } as const;
    doubt.show(scatterScene({ ...common, height: 420, colours: levels, palette: DOUBT_COLOURS, legend: [key] }));
    if (!fit.groups) return;
    const byGroup = pointColours(labels, groupColoursOf(model, shown, ground));
    grouped.show(scatterScene({ ...common, colours: byGroup, palette: GROUP_PALETTE, legend: GROUP_KEYS }));
  };
  draw();

  const choices = ["Across", "Up"].map((label, side) =>
    choice(
      label,
      axes.map(({ name }) => name),
      side,
      (d) => {
        shown[side] = d;
        camera.moveTo(1, 0.5);
        draw();
      },
    ),
  );
  const showCluster = (label: number): void => {
    const [x, y] = shown.map((d) => {
      const members = points.coordinates[d].filter((_, point) => labels[point] === label).sort();
      const [centre, [low, high]] = [clusters.centres[d][label - 1], points.box[d]];
      const reach = Math.max(1e-5 * (high - low), centre - (members[0] ?? centre), (members.at(-1) ?? centre) - centre);
      return padded([centre - reach, centre + reach], 0.6);
    });
    map.lookAt(x, y);
    bringIntoView(map);
  };
  const showGroup = (group: number): void => {
    const members = shown.map((d) => points.coordinates[d].filter((_, i) => clusters.groups[labels[i] - 1] === group));
    if (members[0].length > 0)
      grouped.lookAt(padded(extent(members[0]), 0.2), members[1] && padded(extent(members[1]), 0.2));
    bringIntoView(grouped);
  };
  const caption = [
    fit.clusterCount > 0
      ? "Each point has the colour of its cluster. Colours repeat, but near neighbours differ."
      : "No cluster was found: every point is background.",
    shown.every((d) => clusters.sds[d].length > 0) &&
      `${axes.length > 1 ? "Ellipses" : "Bars"} reach two standard deviations.`,
    axes.length === 1 && "Heights mean nothing: they only spread the points.",
    model.land && "The map is true to scale at the latitude in its middle; coasts are from Natural Earth.",
    HOW_TO_ZOOM,
  ];
  const controls = axes.length > 2 && html("div", { class: "controls" }, ...choices);
  return [
    section(
      "Clusters",
      figure("clusters", "Points by cluster", map, caption.filter(Boolean).join(" "), { controls, subject }),
      sources &&
        figure(
          "sources",
          sourceTitle,
          sourceMap,
          `Each lies at the mean of its ${pointNoun}s. This is one likely grouping: where ${sourceNoun}s crowd, others fit as well.`,
          { subject },
        ),
      sideBySide(
        figure(
          "uncertainty",
          "How sure each assignment is",
          doubt,
          "The posterior probability that a point belongs where it is shown above, in its cluster or the background. Dark points are in doubt.",
          { subject },
        ),
        intensityFigure(model, groundOf(model, shown)),
      ),
      clusterList(fit, { onPick: showCluster, canPick: (label) => label <= clusters.sizes.length }),
    ),
    ...(model.maps ? [mapSection(model.maps, model, (axes) => groundOf(model, axes))] : []),
    ...(model.onsets ? [onsetSection(model, model.onsets)] : []),
    ...(fit.groups
      ? [
          section(
            "Groups",
            figure("groups", "Points by group", grouped, GROUP_CAPTION, { subject }),
            groupList(fit, { onPick: showGroup, canPick: (group) => clusters.groups.includes(group) }),
          ),
        ]
      : []),
  ];
}
