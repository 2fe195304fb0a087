/** A plot that can be zoomed and pointed at: a canvas for the many points, under Observable Plot's axes and marks. */
import type { Markish } from "@observablehq/plot";
import { button, html, svg, watchWidth } from "./dom.ts";
import type { Drawing } from "./export.ts";
import type { Range } from "./format.ts";
import { drawFrame, type Frame, type Margins, marginsOf } from "./frame.ts";
import { listenForGestures } from "./gestures.ts";
import { type Layer, layersAsSvg, paintLayers } from "./layers.ts";
import { Camera, MOST_ZOOM, View } from "./view.ts";

/** What to say about a place in the data's units. The first line is its heading. */
export interface Tip {
  readonly x: number;
  readonly y: number;
  readonly lines: readonly string[];
}

/** All that a `ZoomPlot` shows. The axes' ranges are those of the whole. */
export interface Scene extends Frame {
  /** The height inside the axes; with an `aspect`, the most that it may be. */
  readonly height: number;
  /** The length of a unit of x in units of y, at a given y. Without it the axes are scaled independently. */
  aspect?(y: number): number;
  /** Makes zooming work along x alone. It returns the range of y to show for a range of x. */
  yRange?(x: Range, width: number): Range;
  layers?(view: View): Layer[];
  marks?(view: View): Markish[];
  /** Describes what is at a pixel, or nearest to it within `reach` pixels. */
  tip?(view: View, across: number, down: number, reach: number): Tip | undefined;
}

const KEYS = "Plus and minus zoom, the arrows move, 0 resets, and Enter describes what is in the middle.";
const LEAST_HEIGHT = 160;
const LEAST_WIDTH = 320;
const POINTER_REACH = 16;

function lengthOf([low, high]: Range): number {
  return high - low;
}

function around(middle: number, length: number): Range {
  return [middle - length / 2, middle + length / 2];
}

/** A scene that is true to scale takes no more width than it fills: empty space would look like a place without points. */
function widthNeeded({ x, y, height, aspect }: Scene): number {
  if (!aspect) return Infinity;
  return Math.ceil((height * lengthOf(x.range) * aspect((y.range[0] + y.range[1]) / 2)) / Math.abs(lengthOf(y.range)));
}

export class ZoomPlot implements Drawing {
  readonly element: HTMLElement;
  private readonly canvas: HTMLCanvasElement = html("canvas");
  /** Holds the axes and what lies on them, so that on a narrower page, as in print, all shrink together. */
  private readonly sheet: HTMLElement;
  private readonly surface: HTMLElement;
  private readonly tooltip: HTMLElement = html("div", { class: "plot-tip", role: "status" });
  private readonly ring: HTMLElement = html("div", { class: "plot-ring", hidden: "" });
  private readonly buttons: HTMLElement;
  private axes: SVGSVGElement = svg("svg");
  private scene: Scene | undefined;
  private width = 0;
  private isDue = false;
  /** As last drawn. */
  private shown: { view: View; margins: Margins } | undefined;

  /** `label` names the plot for a screen reader. */
  constructor(
    label: string,
    readonly camera: Camera = new Camera(),
  ) {
    this.surface = html("div", {
      class: "plot-surface",
      tabindex: 0,
      role: "application",
      "aria-label": `${label}. ${KEYS}`,
    });
    const reset = (): void => camera.moveTo(1, 0.5);
    this.buttons = html(
      "div",
      { class: "plot-buttons" },
      button("+", () => this.zoom(2), "Zoom in"),
      button("−", () => this.zoom(0.5), "Zoom out"),
      button("All", reset, "Show all"),
    );
    this.surface.append(this.ring);
    this.sheet = html("div", { class: "plot-sheet" }, this.canvas, this.axes, this.surface, this.buttons);
    this.element = html("div", { class: "plot" }, this.sheet, this.tooltip);
    listenForGestures(this.surface, {
      zoom: (factor, across, down) => this.zoom(factor, across, down),
      pan: (across, down) => this.move(1, -across, -down),
      reset,
      isZoomed: () => camera.zoom > 1,
      point: (across, down) => this.point(across, down),
      leave: () => this.showTip(undefined),
    });
    camera.listeners.add(() => {
      this.showTip(undefined);
      this.drawSoon();
    });
    watchWidth(this.element, (width) => {
      this.width = width;
      this.draw();
    });
  }

  /** Shows a scene at the next frame, with the zoom as it is. Of scenes that come faster, only the last is drawn. */
  show(scene: Scene): this {
    this.scene = scene;
    this.drawSoon();
    return this;
  }

  /** Zooms so that these ranges are in view. */
  lookAt(x: Range, y?: Range): void {
    if (!this.scene) return;
    const pairs = y
      ? [
          [x, this.scene.x.range],
          [y, this.scene.y.range],
        ]
      : [[x, this.scene.x.range]];
    const zoom = Math.min(...pairs.map(([part, whole]) => Math.abs(lengthOf(whole) / lengthOf(part))));
    const [across, up] = pairs.map(([part, whole]) => ((part[0] + part[1]) / 2 - whole[0]) / lengthOf(whole));
    this.camera.moveTo(zoom, across, up);
  }

  toSvg(): SVGSVGElement {
    this.draw();
    const copy = this.axes.cloneNode(true) as SVGSVGElement;
    if (!this.shown) return copy;
    const { view, margins } = this.shown;
    const place = { x: margins.left, y: margins.top, width: view.width, height: view.height };
    copy.prepend(svg("svg", place, ...layersAsSvg(this.scene?.layers?.(view) ?? [], view)));
    return copy;
  }

  private viewOf(scene: Scene, width: number): View {
    const { zoom } = this.camera;
    const [xLength, yLength] = [lengthOf(scene.x.range), lengthOf(scene.y.range)];
    const x = scene.x.range[0] + this.camera.x * xLength;
    const y = scene.y.range[0] + this.camera.y * yLength;
    if (!scene.aspect) {
      const height = Math.min(scene.height, Math.round(Math.max(1.1 * width, scene.yRange ? scene.height : 0)));
      const xRange = around(x, xLength / zoom);
      return new View(xRange, scene.yRange?.(xRange, width) ?? around(y, yLength / zoom), width, height, zoom);
    }
    const breadth = xLength * scene.aspect(scene.y.range[0] + yLength / 2);
    const height = Math.round(Math.min(scene.height, Math.max(LEAST_HEIGHT, (width * Math.abs(yLength)) / breadth)));
    const perPixel = Math.max(breadth / width, Math.abs(yLength) / height) / zoom;
    const yRange = around(y, Math.sign(yLength) * height * perPixel);
    return new View(around(x, (width * perPixel) / scene.aspect(y)), yRange, width, height, zoom);
  }

  private drawSoon(): void {
    if (this.isDue) return;
    this.isDue = true;
    requestAnimationFrame(() => this.isDue && this.draw());
  }

  private draw(): void {
    const { scene, width } = this;
    this.isDue = false;
    if (!scene || width === 0) return;
    const frameOf = ({ x, y }: View): Frame => ({ ...scene, x: { ...scene.x, range: x }, y: { ...scene.y, range: y } });
    const least = marginsOf(frameOf(this.viewOf(scene, width)), width);
    const room = Math.max(20, width - least.left - least.right);
    const view = this.viewOf(scene, Math.min(room, Math.max(LEAST_WIDTH, widthNeeded(scene))));
    const spare = Math.floor((room - view.width) / 2);
    const margins = { ...least, left: least.left + spare, right: least.right + room - view.width - spare };
    this.shown = { view, margins };
    const size = [width, view.height + margins.top + margins.bottom] as const;
    const axes = drawFrame(frameOf(view), scene.marks?.(view) ?? [], size, { margins, isBoxed: true });
    this.axes.replaceWith(axes);
    this.axes = axes;
    paintLayers(this.canvas, scene.layers?.(view) ?? [], view, Math.min(2, devicePixelRatio));
    const [left, top, across, down] = [margins.left, margins.top, view.width, view.height].map(
      (pixels, i) => (100 * pixels) / size[i % 2],
    );
    const place = `left:${left}%;top:${top}%;width:${across}%;height:${down}%`;
    this.sheet.style.width = `${width}px`;
    this.canvas.style.cssText = place;
    this.surface.style.cssText = `${place};touch-action:${view.zoom > 1 && !scene.yRange ? "none" : "pan-y"}`;
    this.buttons.style.cssText = `right:${margins.right + 6}px;top:${margins.top + 6}px`;
  }

  /** Multiplies the zoom and moves the middle by some pixels of the present view. */
  private move(factor: number, across: number, down: number): void {
    const { scene, camera, shown } = this;
    if (!scene || !shown) return;
    const view = this.viewOf(scene, shown.view.width);
    const x = camera.x + across / view.xScale / lengthOf(scene.x.range);
    const y = scene.yRange ? camera.y : camera.y + down / view.yScale / lengthOf(scene.y.range);
    camera.moveTo(camera.zoom * factor, x, y);
  }

  /** Keeps what is at a pixel in its place. */
  private zoom(wanted: number, across?: number, down?: number): void {
    if (!this.shown) return;
    const { width, height } = this.shown.view;
    const factor = Math.min(wanted, MOST_ZOOM / this.camera.zoom);
    const offset = (place: number | undefined, length: number): number =>
      ((place ?? length / 2) - length / 2) * (1 - 1 / factor);
    this.move(factor, offset(across, width), offset(down, height));
  }

  private point(across?: number, down?: number): void {
    if (!this.shown) return;
    const { view } = this.shown;
    // Keys cannot aim as a pointer can.
    const reach = across === undefined ? Math.min(view.width, view.height) / 2 : POINTER_REACH;
    this.showTip(this.scene?.tip?.(view, across ?? view.width / 2, down ?? view.height / 2, reach));
  }

  private showTip(tip: Tip | undefined): void {
    this.ring.hidden = !tip;
    this.tooltip.replaceChildren(...(tip?.lines ?? []).map((line) => html("div", {}, line)));
    if (!tip || !this.shown) return;
    const { view, margins } = this.shown;
    const [across, down] = [view.across(tip.x), view.down(tip.y)];
    this.ring.style.cssText = `left:${across}px;top:${down}px`;
    const { offsetWidth, offsetHeight } = this.tooltip;
    const left = Math.max(0, Math.min(this.width - offsetWidth, margins.left + across - offsetWidth / 2));
    const top = margins.top + down + (down > offsetHeight + 14 ? -offsetHeight - 14 : 14);
    this.tooltip.style.cssText = `left:${left}px;top:${top}px`;
  }
}
