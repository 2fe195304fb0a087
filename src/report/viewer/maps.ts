/** The section on the exposure and the covariates: each map under the points. */
import { MAP_LEVELS, type ShownMap, type SpatialContent } from "../content/types.ts";
import { COLOURS, INK, ramp } from "../plots/colours.ts";
import { showPlace } from "../plots/format.ts";
import { type Layer, pictureOf } from "../plots/layers.ts";
import type { Key } from "../plots/legend.ts";
import { type Ground, groundLayers, scatterScene } from "../plots/scatter.ts";
import { type Scene, ZoomPlot } from "../plots/zoom-plot.ts";
import { figure, remark, section, sideBySide } from "./parts.ts";

/** From low to high. White is left for cells without data, and the points must show on every colour. */
const SCALE = ["#fbf3c9", "#c5e3ae", "#7cc5b4", "#4f9bc9"];
/** Paler than the clusters' colours, for the same reason. */
const TINTS = COLOURS.map((colour) => ramp([colour, "#ffffff"], 3)[1]);

function sceneOf(map: ShownMap, ground: Ground, { points }: SpatialContent): Scene {
  const { name, box, cells, levels, ends, categories } = map;
  const show = (value: number): string => showPlace(value, { kind: "number" }, (ends[1] - ends[0] || ends[1]) / 100);
  const palette = categories?.map((_, place) => TINTS[place % TINTS.length]) ?? ramp(SCALE, MAP_LEVELS);
  const legend: Key[] = categories?.map((label, place) => ({ label, colours: [palette[place]], shape: "bar" })) ?? [
    { label: "", colours: ramp(SCALE, 36), shape: "bar", ends: [show(ends[0]), show(ends[1])] },
  ];
  const coordinates = map.axes.map((d) => points.coordinates[d]);
  const colours = new Uint8Array(points.rows.length);
  const scatter = scatterScene({ ...ground, height: 420, coordinates, colours, palette: [INK], legend });
  // Dots of the usual size would hide the map where it matters most.
  const size = Math.max(0.6, Math.min(2, 55 / Math.sqrt(colours.length)));
  const picture: Layer = {
    kind: "picture",
    image: pictureOf(levels, cells[0], palette),
    x: box[0],
    y: box[1] ?? [0, 1],
  };
  return {
    ...scatter,
    layers: (view) => [
      picture,
      ...groundLayers(ground, view, false),
      ...(scatter.layers?.(view) ?? []).flatMap((layer) => (layer.kind === "dots" ? { ...layer, size } : [])),
    ],
    tip(view, across, down) {
      const [x, y] = [view.xAt(across), view.yAt(down)];
      const [column, row = 0] = box.map(([low, high], i) => Math.floor((cells[i] * ([x, y][i] - low)) / (high - low)));
      const level = column >= 0 && column < cells[0] ? levels[row * cells[0] + column] : MAP_LEVELS;
      if (!(level < MAP_LEVELS)) return undefined;
      const value = ends[0] + (level * (ends[1] - ends[0])) / (MAP_LEVELS - 1);
      return { x, y, lines: [`${name}: ${categories?.[level] ?? `about ${show(value)}`}`] };
    },
  };
}

export function mapSection(
  maps: readonly ShownMap[],
  model: SpatialContent,
  groundOf: (shown: readonly number[]) => Ground,
): HTMLElement {
  const figures = maps.map((map, place) => {
    const { name, effects, levels, categories = [], isSlice } = map;
    const title = effects ? name : name === "exposure" ? "Exposure" : `Exposure: ${name}`;
    const caption = [
      ...(effects ?? ["The fit takes the intensity of clusters and background to be in proportion to this map."]),
      levels.includes(MAP_LEVELS) && "White cells have no data, and count as unobserved.",
      categories.length > TINTS.length && "Colours repeat: point at a cell for its category.",
      isSlice && "The map is shown at the middle of its other axes.",
    ];
    const plot = new ZoomPlot(title).show(sceneOf(map, groundOf(map.axes), model));
    return figure(`map-${place + 1}`, title, plot, caption.filter(Boolean).join(" "), {
      subject: model.points.subject,
    });
  });
  const rows = figures.flatMap((_, place) => (place % 2 ? [] : sideBySide(...figures.slice(place, place + 2))));
  const meaning =
    "An effect acts on clusters and background alike, and its interval allows for the clustering. " +
    "Anything else that varies as a map does could be the cause of its effect.";
  return section("Maps", ...rows, maps.some(({ effects }) => effects) && remark(meaning));
}
