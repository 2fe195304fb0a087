/** What lies inside the axes, as plain data that can be painted on a canvas or written as SVG. */
import { sum } from "../../math/arrays.ts";
import { channelsOf } from "./colours.ts";
import { svg } from "./dom.ts";
import type { Range } from "./format.ts";
import type { View } from "./view.ts";

/** Points in the data's units. Those of colour 0 go beneath the others. */
export interface Dots {
  readonly kind: "dots";
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
  /** Each point's place in `palette`. */
  readonly colours: Uint8Array;
  readonly palette: readonly string[];
  /** In pixels: a radius, or a tick's width and height. By default dots shrink as more of them are in view. */
  readonly size?: number | readonly [number, number];
}

/** An SVG path in the view's pixels. */
export interface Outline {
  readonly kind: "outline";
  readonly path: string;
  readonly stroke?: string;
  readonly fill?: string;
  readonly width?: number;
}

/** A picture whose first row lies at `y[0]`. */
export interface Picture {
  readonly kind: "picture";
  readonly image: HTMLCanvasElement;
  readonly x: Range;
  readonly y: Range;
}

export type Layer = Dots | Outline | Picture;

const OPACITY = 0.85;
/** An SVG with more points than this holds them as a picture. */
const MOST_VECTOR_DOTS = 30_000;

function contextOf(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  return canvas.getContext("2d", { willReadFrequently: true }) as CanvasRenderingContext2D;
}

/** A picture of `levels`, which are places in `palette`, row by row. A level beyond the palette is left clear. */
export function pictureOf(levels: ArrayLike<number>, columns: number, palette: readonly string[]): HTMLCanvasElement {
  const canvas = Object.assign(document.createElement("canvas"), { width: columns, height: levels.length / columns });
  const image = new ImageData(canvas.width, canvas.height);
  const channels = palette.map((colour) => [...channelsOf(colour), 255]);
  for (let cell = 0; cell < levels.length; cell++) image.data.set(channels[levels[cell]] ?? [], 4 * cell);
  contextOf(canvas).putImageData(image, 0, 0);
  return canvas;
}

/** The points in view, in the order in which they are drawn. */
function visiblePoints({ x, y, colours }: Dots, view: View): Int32Array {
  const points = new Int32Array(x.length);
  let count = 0;
  for (const isBeneath of [true, false]) {
    for (let point = 0; point < x.length; point++) {
      if ((colours[point] === 0) !== isBeneath) continue;
      const across = view.across(x[point]);
      const down = view.down(y[point]);
      if (across >= 0 && across <= view.width && down >= 0 && down <= view.height) points[count++] = point;
    }
  }
  return points.subarray(0, count);
}

/** By default dots are the smaller, the more of them share the part of the view that has any. */
function sizeOf({ size, x, y }: Dots, points: Int32Array, view: View): NonNullable<Dots["size"]> {
  if (size !== undefined) return size;
  const CELL = 16;
  const columns = Math.floor(view.width / CELL) + 1;
  const isUsed = new Uint8Array(columns * (Math.floor(view.height / CELL) + 1));
  for (const point of points) {
    isUsed[Math.floor(view.down(y[point]) / CELL) * columns + Math.floor(view.across(x[point]) / CELL)] = 1;
  }
  return Math.max(0.6, 0.9 * ((CELL ** 2 * sum(isUsed)) / Math.max(1, points.length)) ** 0.24);
}

/** How much of each pixel a mark covers, in a box around its middle pixel. */
function stampOf(size: NonNullable<Dots["size"]>, ratio: number): { reach: number[]; cover: Float32Array } {
  const halves = typeof size === "number" ? [size * ratio, size * ratio] : size.map((length) => (length * ratio) / 2);
  const reach = halves.map((half) => Math.max(0, Math.ceil(half - 0.5)));
  const within = (half: number, distance: number): number => Math.max(0, Math.min(1, half + 0.5 - distance));
  const cover: number[] = [];
  for (let j = -reach[1]; j <= reach[1]; j++) {
    for (let i = -reach[0]; i <= reach[0]; i++) {
      const isRound = typeof size === "number";
      cover.push(
        isRound ? within(halves[0], Math.hypot(i, j)) : within(halves[0], Math.abs(i)) * within(halves[1], Math.abs(j)),
      );
    }
  }
  return { reach, cover: Float32Array.from(cover, (share) => OPACITY * share) };
}

/** Writes the pixels itself: a canvas call for each point is far too slow for a live view of many. */
function paintDots(context: CanvasRenderingContext2D, dots: Dots, view: View, ratio: number): void {
  const { width, height } = context.canvas;
  const image = context.getImageData(0, 0, width, height);
  const pixels = image.data;
  const points = visiblePoints(dots, view);
  const { reach, cover } = stampOf(sizeOf(dots, points, view), ratio);
  const [wide, tall] = reach;
  const channels = Uint8Array.from(dots.palette.flatMap(channelsOf));
  for (const point of points) {
    const column = Math.floor(view.across(dots.x[point]) * ratio);
    const row = Math.floor(view.down(dots.y[point]) * ratio);
    const colour = 3 * dots.colours[point];
    for (let j = Math.max(0, row - tall); j <= Math.min(height - 1, row + tall); j++) {
      const start = (j - row + tall) * (2 * wide + 1) + wide - column;
      for (let i = Math.max(0, column - wide); i <= Math.min(width - 1, column + wide); i++) {
        const share = cover[start + i];
        const at = 4 * (j * width + i);
        pixels[at] += share * (channels[colour] - pixels[at]);
        pixels[at + 1] += share * (channels[colour + 1] - pixels[at + 1]);
        pixels[at + 2] += share * (channels[colour + 2] - pixels[at + 2]);
      }
    }
  }
  context.putImageData(image, 0, 0);
}

/** Sizes the canvas to the view, at `ratio` of its pixels to each of the page's, and paints it. */
export function paintLayers(canvas: HTMLCanvasElement, layers: readonly Layer[], view: View, ratio: number): void {
  canvas.width = Math.round(view.width * ratio);
  canvas.height = Math.round(view.height * ratio);
  const context = contextOf(canvas);
  context.fillStyle = "white";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.imageSmoothingEnabled = false;
  for (const layer of layers) {
    context.setTransform(ratio, 0, 0, ratio, 0, 0);
    if (layer.kind === "dots") {
      paintDots(context, layer, view, ratio);
    } else if (layer.kind === "picture") {
      const [left, top] = [view.across(layer.x[0]), view.down(layer.y[0])];
      context.transform(view.across(layer.x[1]) - left, 0, 0, view.down(layer.y[1]) - top, left, top);
      context.drawImage(layer.image, 0, 0, 1, 1);
    } else {
      const path = new Path2D(layer.path);
      Object.assign(context, { fillStyle: layer.fill, strokeStyle: layer.stroke, lineWidth: layer.width ?? 1 });
      if (layer.fill) context.fill(path, "evenodd");
      if (layer.stroke) context.stroke(path);
    }
  }
}

function dotsAsSvg(dots: Dots, view: View): SVGElement {
  const points = visiblePoints(dots, view);
  const size = sizeOf(dots, points, view);
  const [width, tall] = typeof size === "number" ? [2 * size, 0] : size;
  const paths = dots.palette.map(() => "");
  for (const point of points) {
    const [across, down] = [view.across(dots.x[point]), view.down(dots.y[point]) - tall / 2];
    paths[dots.colours[point]] += `M${across.toFixed(1)} ${down.toFixed(1)}v${(tall || 0.01).toFixed(2)}`;
  }
  const look = { "stroke-width": width, "stroke-linecap": tall ? "butt" : "round", "stroke-opacity": OPACITY };
  return svg("g", look, ...paths.map((d, colour) => d && svg("path", { d, stroke: dots.palette[colour] })));
}

/** The layers as SVG, in the view's pixels. */
export function layersAsSvg(layers: readonly Layer[], view: View): SVGElement[] {
  if (
    layers.some(
      (layer) =>
        layer.kind === "picture" || (layer.kind === "dots" && visiblePoints(layer, view).length > MOST_VECTOR_DOTS),
    )
  ) {
    const canvas = document.createElement("canvas");
    paintLayers(canvas, layers, view, 3);
    return [svg("image", { href: canvas.toDataURL(), width: view.width, height: view.height })];
  }
  return layers.flatMap((layer) => {
    if (layer.kind === "picture") return [];
    if (layer.kind === "dots") return dotsAsSvg(layer, view);
    const { path, stroke, fill = "none", width } = layer;
    return svg("path", { d: path, stroke, fill, "fill-rule": "evenodd", "stroke-width": width });
  });
}

/** The point nearest to a pixel, if one is within `reach` pixels, and otherwise -1. */
export function nearestPoint(
  { x, y }: Pick<Dots, "x" | "y">,
  view: View,
  across: number,
  down: number,
  reach: number,
): number {
  let [nearest, least] = [-1, reach ** 2];
  for (let point = 0; point < x.length; point++) {
    const distance = (view.across(x[point]) - across) ** 2 + (view.down(y[point]) - down) ** 2;
    if (distance < least) [nearest, least] = [point, distance];
  }
  return nearest;
}
