/** Legends, drawn inside a plot's SVG so that an exported figure has them too. */
import { svg } from "./dom.ts";
import { shorten } from "./format.ts";

/** A key shows its colours side by side: as dots, as a line, or as one bar that runs between `ends`. */
export interface Key {
  readonly label: string;
  readonly colours: readonly string[];
  readonly shape?: "dot" | "line" | "bar";
  readonly ends?: readonly [string, string];
}

export const LETTER_WIDTH = 6.9;
const LINE_HEIGHT = 20;

function drawKey({ label, colours, shape = "dot", ends }: Key): { parts: SVGElement[]; width: number } {
  const parts: SVGElement[] = [];
  let x = 0;
  const write = (text: string): void => {
    parts.push(svg("text", { x, dy: "0.35em" }, text));
    x += LETTER_WIDTH * text.length + 6;
  };
  if (ends) for (const text of [label, ends[0]]) write(text);
  const step = shape === "dot" ? 9 : (ends ? 72 : 16) / colours.length;
  for (const fill of colours) {
    const height = shape === "line" ? 2 : 10;
    parts.push(
      shape === "dot"
        ? svg("circle", { cx: x + 4, r: 3.5, fill })
        : svg("rect", { x, y: -height / 2, width: step + 0.5, height, fill }),
    );
    x += step;
  }
  x += 5;
  write(ends ? ends[1] : shorten(label, 40));
  return { parts, width: x + 8 };
}

/** Sets the keys in lines from `left` to `right`, at the top of a plot. */
export function drawLegend(keys: readonly Key[], left: number, right: number): { node: SVGGElement; height: number } {
  const node = svg("g", { "text-anchor": "start", "aria-label": "legend" });
  let [x, line] = [left, 0];
  for (const { parts, width } of keys.map(drawKey)) {
    if (x > left && x + width > right + 14) [x, line] = [left, line + 1];
    const start = Math.max(0, Math.min(x, right + 14 - width));
    node.append(svg("g", { transform: `translate(${start},${(line + 0.5) * LINE_HEIGHT})` }, ...parts));
    x += width;
  }
  return { node, height: keys.length > 0 ? (line + 1) * LINE_HEIGHT : 0 };
}
