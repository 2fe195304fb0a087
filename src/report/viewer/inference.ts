/** The sections that every report has: the posterior, the chains, the assumptions and the settings. */
import { showRhat } from "../../analysis/diagnostics.ts";
import type { FitContent, ReportContent, Scalar } from "../content/types.ts";
import { Chart } from "../plots/chart.ts";
import { html } from "../plots/dom.ts";
import { showEstimate, showNumber } from "../plots/format.ts";
import { drawGrid } from "../plots/frame.ts";
import { countChart, lineKeys, traceChart } from "../plots/posterior.ts";
import { figure, remark, section } from "./parts.ts";
import { table } from "./tables.ts";

function scalarTable({ scalars }: FitContent): HTMLElement {
  const rows = scalars.map(({ name, mean, sd, q05, q95, rhat, essBulk, essTail, verdict }) => {
    const show = (value: number | null): string =>
      value !== null && sd ? showEstimate(value, { kind: "number" }, sd / 3) : showNumber(value);
    const sizes = [essBulk, essTail].map((size) => showNumber(size && Math.round(size)));
    return [
      name,
      show(mean),
      sd === 0 ? "constant" : `${show(q05)} to ${show(q95)}`,
      showRhat(rhat),
      ...sizes,
      verdict?.status ?? "–",
    ];
  });
  const head = ["quantity", "mean", "90% interval", "R-hat", "bulk ESS", "tail ESS", "verdict"];
  const meaning =
    "R-hat compares the chains, and the halves of each: near 1 they agree. ESS is the number of independent draws that " +
    "they are worth, for the middle of the posterior and for its tails.";
  const isDoubtful = ({ verdict }: Scalar): boolean => verdict !== undefined && verdict.status !== "settled";
  const body = table("Posterior summaries", { head, rows }, { isMarked: (row) => isDoubtful(scalars[row]) });
  const doubts = scalars.filter(isDoubtful).map(({ name, verdict }) => html("li", {}, `${name}: ${verdict?.text}`));
  return html(
    "div",
    { id: "diagnostics", class: "block" },
    html("h3", {}, "Summaries and diagnostics"),
    body,
    remark(meaning),
    doubts.length > 0 &&
      html(
        "details",
        { class: "remark" },
        html("summary", {}, "How far apart the chains are"),
        html("ul", {}, ...doubts),
      ),
  );
}

function traceFigure({ scalars, stride }: FitContent): HTMLElement | false {
  const traced = scalars.filter(({ traces }) => traces.length > 0);
  if (traced.length === 0) return false;
  const plots = traced.map(({ name, traces }) => {
    const lines = traces.map((y) => ({ x: y.map((_, i) => 1 + i * stride), y }));
    return traceChart(lines, { title: name, xLabel: "draw", yLabel: "", left: 64 });
  });
  const legend = lineKeys(traced[0].traces.map((_, chain) => `chain ${chain + 1}`));
  const chart = new Chart("Traces").show((width) =>
    drawGrid(plots, width, Math.max(1, Math.floor(width / 300)), legend),
  );
  const thinned = stride > 1 ? ` One draw in ${stride} is shown; trace.csv has them all.` : "";
  return figure(
    "traces",
    "Traces",
    chart,
    `The draws after warm-up. Chains that have settled overlap, and do not drift.${thinned}`,
  );
}

export function posteriorSection(fit: FitContent): HTMLElement {
  const { counts, scalars } = fit;
  const noun = fit.nouns.cluster;
  const { q05, q95 } = scalars[0];
  const title = `The number of ${noun}s`;
  const chart = new Chart(title).show(countChart(counts, `${noun}s`, [Math.round(q05 ?? 0), Math.round(q95 ?? 0)]));
  const caption =
    `Dark bars cover the 90% interval. A draw counts every ${noun} that has a member, even a fleeting one, ` +
    "so the best single summary often has fewer.";
  return section("Posterior and chains", figure("count", title, chart, caption), scalarTable(fit), traceFigure(fit));
}

/** What was guessed from the data, and what else was noted on the way. */
export function assumptionSections({ decisions, notes }: ReportContent): HTMLElement[] {
  const items = [...decisions, ...notes].map((text) => html("li", {}, text));
  const lead = "What the settings left open was chosen from the data. The intervals take these choices as given.";
  if (items.length === 0) return [];
  return [
    section("What was assumed", decisions.length > 0 && html("p", {}, lead), html("ul", { class: "notes" }, ...items)),
  ];
}

export function settingsSection({ settings }: FitContent): HTMLElement {
  const entries = settings.rows.map(([key, value]) => html("div", {}, html("dt", {}, key), html("dd", {}, value)));
  return section(
    "Settings",
    html("dl", { id: "settings" }, ...entries),
    remark("config.json has these in full. Passing it to --config repeats the fit."),
  );
}
