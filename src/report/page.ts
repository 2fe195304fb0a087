/** Writes a report as one page. Its opening is plain HTML, which can be read even where scripts do not run. */
import { script, style } from "virtual:report-viewer";
import { version } from "../../package.json";
import type { CvResult } from "../fit/cv/cv.ts";
import type { FitResult } from "../results/result.ts";
import type { Opening } from "./content/finding.ts";
import { gatherCv, gatherFit, type Report } from "./content/gather.ts";
import { pack } from "./content/pack.ts";
import type { ShownVerdicts } from "./content/verdicts.ts";
import { COMMAND_WORDS } from "./plots/format.ts";

/** The page may fetch nothing. */
const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";

function asText(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Keeps a command's flags from breaking across lines. */
function withFlags(text: string): string {
  return asText(text).replace(COMMAND_WORDS, "<code>$&</code>");
}

function aside(kind: string, title: string, texts: readonly string[]): string {
  if (texts.length === 0) return "";
  const paragraphs = texts.map(
    (text, i) => `<p>${i === 0 ? `<strong>${asText(title)}</strong> ` : ""}${withFlags(text)}</p>`,
  );
  return `<aside class="${kind}">${paragraphs.join("")}</aside>\n`;
}

const LOOKS = { settled: "good", rough: "mixed", unsettled: "bad" };

function verdictAside({ status, title, answers, advice }: ShownVerdicts): string {
  const look = status === "unsettled" && answers.some((each) => each.status !== status) ? "mixed" : LOOKS[status];
  const items = answers.map(
    (each) =>
      `<li><span>${asText(each.answer)}</span> <b class="${each.status}">${each.status}</b> <span>${withFlags(each.text)}</span></li>`,
  );
  const last = advice ? `<p>${withFlags(advice)}</p>` : "";
  return `<aside class="verdict ${look}"><p><strong>${asText(title)}</strong></p><ul class="judged">${items.join("")}</ul>${last}</aside>\n`;
}

function header({ source, headline, paragraphs, misfits = [], verdict, warnings, omissions }: Opening): string {
  return [
    `<header>\n<p class="source">${asText(source)}</p>\n<h1>${asText(headline)}</h1>\n`,
    ...paragraphs.map((paragraph) => `<p class="finding">${asText(paragraph)}</p>\n`),
    aside("bad", "The model may not suit these data, however well the chains agree.", misfits),
    verdict ? verdictAside(verdict) : "",
    aside("warnings", warnings.length > 1 ? "Warnings." : "Warning.", warnings),
    aside("omissions", "Not everything is drawn.", omissions),
    "</header>",
  ].join("");
}

export function pageOf({ opening, content }: Report): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${asText(`${opening.headline} · ${opening.source}`)}</title>
<style>${style}</style>
</head>
<body>
${header(opening)}
<main><noscript><p>The figures need JavaScript. They need no network.</p></noscript></main>
<footer>Made by neyman-scott ${version}, after Wang, Degleris, Williams and Linderman,
<cite>Spatiotemporal clustering with Neyman-Scott processes via connections to Bayesian nonparametric mixture models</cite>.</footer>
<script type="application/json" id="content">${pack(content)}</script>
<script>${script}</script>
</body>
</html>
`;
}

export async function fitPage(result: FitResult, cv: CvResult | undefined): Promise<string> {
  return pageOf(await gatherFit(result, cv));
}

export function cvPage(cv: CvResult): string {
  return pageOf(gatherCv(cv));
}
