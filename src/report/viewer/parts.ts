/** The pieces that a report's sections are made of. */
import type { ShownPoints } from "../content/types.ts";
import { CERTAIN } from "../content/types.ts";
import { button, type Child, html } from "../plots/dom.ts";
import { type Drawing, savePlot } from "../plots/export.ts";
import { showNumber, type Times } from "../plots/format.ts";

export const HOW_TO_ZOOM = "Click a plot and scroll, or press + and −, to zoom; drag or use the arrow keys to move.";

export function section(title: string, ...children: Child[]): HTMLElement {
  return html("section", {}, html("h2", {}, title), ...children);
}

export function sideBySide(...children: Child[]): HTMLElement {
  return html("div", { class: "pair" }, ...children);
}

export function remark(text: string): HTMLElement {
  return html("p", { class: "remark" }, text);
}

interface FigureOptions {
  readonly controls?: Child;
  /** The replicate that it shows. */
  readonly subject?: string;
}

export function titled(title: string, subject: string | undefined): string {
  return subject ? `${title}: ${subject}` : title;
}

/** `name` is the figure's id, and the name of its exported files. */
export function figure(
  name: string,
  title: string,
  drawing: Drawing,
  caption: string,
  { controls, subject }: FigureOptions = {},
): HTMLElement {
  const saves = (["svg", "png"] as const).map((format) => {
    const save = (): Promise<void> => savePlot(drawing, name, format, subject);
    return button(format.toUpperCase(), save, `Save as ${format.toUpperCase()}: ${title}`);
  });
  const heading = html("h3", {}, titled(title, subject));
  const top = html("div", { class: "figure-top" }, heading, html("span", { class: "saves" }, ...saves));
  return html("figure", { id: name }, top, controls, drawing.element, html("figcaption", {}, caption));
}

export function choice(
  label: string,
  options: readonly string[],
  first: number,
  onChoice: (option: number) => void,
): HTMLElement {
  const select = html("select", {}, ...options.map((option) => html("option", {}, option)));
  select.selectedIndex = first;
  select.addEventListener("change", () => onChoice(select.selectedIndex));
  return html("label", {}, label, select);
}

export function timesOf(
  { axes, box, coordinates }: ShownPoints,
  d: number = 0,
): Times & { readonly times: Float64Array } {
  return { axis: axes[d], range: box[d], times: coordinates[d] };
}

/** The heading and first line of a point's tip. */
export function describePoint({ labels, probability, rows }: ShownPoints, point: number, noun: string): string[] {
  const place = labels[point] > 0 ? `${noun} ${showNumber(labels[point])}` : "Background";
  return [place, `Probability ${(probability[point] / CERTAIN).toFixed(2)}; row ${showNumber(rows[point] + 1)}`];
}

export function bringIntoView({ element }: Drawing): void {
  element.scrollIntoView({ block: "center" });
  element.querySelector<HTMLElement>(".plot-surface")?.focus({ preventScroll: true });
}
