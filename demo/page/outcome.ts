/** What a finished fit found, how far it can be trusted, and its downloads. */
import { button, html } from "../../src/report/plots/dom.ts";
import { download } from "../../src/report/plots/export.ts";
import type { Outcome } from "../protocol.ts";

type Judgement = readonly [subject: string, status: string, text: string];

function judged(id: string, title: string, items: readonly Judgement[], advice?: string): HTMLElement {
  const lines = items.map(([subject, status, text]) =>
    html("li", {}, html("span", {}, subject), " ", html("b", { class: status }, status), " ", html("span", {}, text)),
  );
  const list = html("ul", { class: "judged" }, ...lines);
  return html("div", { id }, html("h4", {}, title), list, advice && html("p", {}, advice));
}

function saver(text: string, file: File | undefined): HTMLElement | undefined {
  return file && button(text, () => download(file.name, file));
}

export function outcomeParts({ headline, paragraphs, verdict, checks, results, report }: Outcome): HTMLElement[] {
  const savers = html(
    "div",
    { class: "buttons" },
    saver("Download results", results),
    saver("Download report", report),
  );
  const answers = verdict?.answers.map(({ answer, status, text }): Judgement => [answer, status, text]) ?? [];
  const outcomes = checks.map(
    ({ name, passed, text }): Judgement => [name[0].toUpperCase() + name.slice(1), passed ? "passed" : "failed", text],
  );
  const fitness = checks.every(({ passed }) => passed)
    ? "No check found a fault in the model."
    : "The model may not suit these data, however well the chains agree.";
  return [
    html("header", {}, html("h3", {}, headline), savers),
    ...paragraphs.map((text) => html("p", { class: "finding" }, text)),
    ...(verdict ? [judged("verdicts", verdict.title, answers, verdict.advice)] : []),
    ...(checks.length > 0 ? [judged("checks", fitness, outcomes)] : []),
  ];
}
