/** Saves a plot as SVG or PNG. */
import { html, svg } from "./dom.ts";

/** A plot on a page. */
export interface Drawing {
  readonly element: HTMLElement;
  /** A copy of what is shown, which stands alone. */
  toSvg(): SVGSVGElement;
}

const PNG_SCALE = 3;
const HEADING = 24;
/** What a page can show but an XML file cannot hold. */
const NOT_XML = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** The picture under a line of text. */
function headed(picture: SVGSVGElement, heading: string): SVGSVGElement {
  const [width, height] = [Number(picture.getAttribute("width")), Number(picture.getAttribute("height")) + HEADING];
  picture.setAttribute("y", String(HEADING));
  const size = Math.min(13, (1.5 * width) / heading.length);
  const text = svg("text", { x: 4, y: 16, style: picture.style.cssText }, svg("tspan", { "font-size": size }, heading));
  return svg("svg", { width, height, viewBox: `0 0 ${width} ${height}` }, text, picture);
}

function svgText(drawing: Drawing, subject: string | undefined): string {
  const picture = subject ? headed(drawing.toSvg(), subject) : drawing.toSvg();
  picture.prepend(svg("rect", { width: "100%", height: "100%", fill: "white" }));
  return new XMLSerializer().serializeToString(picture).replace(NOT_XML, "\ufffd");
}

async function pngOf(text: string): Promise<Blob> {
  const image = html("img", { src: `data:image/svg+xml,${encodeURIComponent(text)}` });
  await image.decode();
  const canvas = new OffscreenCanvas(PNG_SCALE * image.naturalWidth, PNG_SCALE * image.naturalHeight);
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}

export function download(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** `name` has no extension. A `subject`, such as a replicate, is named in the picture and in the file's name. */
export async function savePlot(drawing: Drawing, name: string, format: "svg" | "png", subject?: string): Promise<void> {
  const text = svgText(drawing, subject);
  const stem = subject ? `${name}-${subject.replace(/[^\p{L}\p{N}]+/gu, "-")}` : name;
  download(`${stem}.${format}`, format === "svg" ? new Blob([text], { type: "image/svg+xml" }) : await pngOf(text));
}
