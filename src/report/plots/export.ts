/** Saves a plot as SVG or PNG. */
import { html, svg } from "./dom.ts";

/** A plot on a page. */
export interface Drawing {
  readonly element: HTMLElement;
  /** A copy of what is shown, which stands alone. */
  toSvg(): SVGSVGElement;
}

const PNG_SCALE = 3;
/** What a page can show but an XML file cannot hold. */
const NOT_XML = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

function svgText(drawing: Drawing): string {
  const picture = drawing.toSvg();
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

/** `name` has no extension. */
export async function savePlot(drawing: Drawing, name: string, format: "svg" | "png"): Promise<void> {
  const text = svgText(drawing);
  download(`${name}.${format}`, format === "svg" ? new Blob([text], { type: "image/svg+xml" }) : await pngOf(text));
}
