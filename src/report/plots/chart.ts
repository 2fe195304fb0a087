/** A plot without zoom, which is drawn again whenever its width changes. */
import { html, svg, watchWidth } from "./dom.ts";
import type { Drawing } from "./export.ts";

export type Draw = (width: number) => SVGSVGElement;

export class Chart implements Drawing {
  readonly element: HTMLElement;
  private draw: Draw = () => svg("svg");
  private width = 0;

  /** `label` names the plot for a screen reader. */
  constructor(label: string) {
    this.element = html("div", { class: "plot", role: "img", "aria-label": label });
    watchWidth(this.element, (width) => {
      this.width = width;
      this.show(this.draw);
    });
  }

  show(draw: Draw): this {
    this.draw = draw;
    if (this.width > 0) this.element.replaceChildren(this.toSvg());
    return this;
  }

  toSvg(): SVGSVGElement {
    return this.draw(this.width);
  }
}
