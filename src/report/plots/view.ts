/** The part of the data that a plot shows, and where that falls in pixels. */
import type { Range } from "./format.ts";

/** Pixels count from the top left corner of the area inside the axes. */
export class View {
  readonly xScale: number;
  readonly yScale: number;

  constructor(
    readonly x: Range,
    readonly y: Range,
    readonly width: number,
    readonly height: number,
    /** How many times closer than the whole this is. */
    readonly zoom: number,
  ) {
    this.xScale = width / (x[1] - x[0]);
    this.yScale = height / (y[0] - y[1]);
  }

  across(x: number): number {
    return (x - this.x[0]) * this.xScale;
  }

  down(y: number): number {
    return (y - this.y[1]) * this.yScale;
  }

  xAt(across: number): number {
    return this.x[0] + across / this.xScale;
  }

  yAt(down: number): number {
    return this.y[1] + down / this.yScale;
  }
}

/** A zoom, and the middle of the view as shares of the whole ranges. Plots that share one move together. */
export class Camera {
  zoom = 1;
  x = 0.5;
  y = 0.5;
  readonly listeners: Set<() => void> = new Set();

  moveTo(zoom: number, x: number, y: number = 0.5): void {
    this.zoom = Math.max(1, Math.min(MOST_ZOOM, zoom));
    // The closer the view, the nearer its middle may come to an edge, so that what lies there can be seen whole.
    const slack = Math.min(0.5, 0.5 - 1 / this.zoom + 0.5 / Math.sqrt(this.zoom));
    [this.x, this.y] = [x, y].map((share) => Math.max(0.5 - slack, Math.min(0.5 + slack, share)));
    for (const listener of this.listeners) listener();
  }
}

export const MOST_ZOOM = 1e6;
