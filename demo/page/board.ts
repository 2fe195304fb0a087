/** All that the page shows of one fit: its heading, lanes, charts and remarks. */
import { COLOURS } from "../../src/report/plots/colours.ts";
import { html } from "../../src/report/plots/dom.ts";
import { shortenApart, showCount } from "../../src/report/plots/format.ts";
import { Camera } from "../../src/report/plots/view.ts";
import { EXAMPLES } from "../examples.ts";
import type { FitProgress, FitRequest, Frame, Outcome, Stage } from "../protocol.ts";
import { Charts } from "./charts.ts";
import { byId, field, menu } from "./elements.ts";
import { Lane } from "./lane.ts";
import { outcomeParts } from "./outcome.ts";
import { inReplicate, type Setting } from "./scenes.ts";

/** The milliseconds between the lanes' first pictures, which together could hold up the page. */
const STAGGER = 150;
const LONGEST_NAME = 60;

function storyOf({ model, view, points: { axes } }: Stage): string {
  if (view !== "scatter") return `Your file, fitted in this browser with the ${model} model.`;
  const names = axes.map(({ name }) => name);
  const shown = axes.length > 2 ? ` The plot shows ${names[0]} and ${names[1]}; the report has every pair.` : "";
  return `Your file, fitted in this browser on ${names.join(", ")}.${shown}`;
}

function listRemarks(id: string, remarks: readonly string[]): void {
  const list = byId(id);
  if (list.textContent !== remarks.join("")) list.replaceChildren(...remarks.map((text) => html("li", {}, text)));
}

export class Board {
  private readonly lanes: Lane[];
  private readonly charts: Charts;
  private readonly warnings = new Set<string>();

  /** With the `camera` of the last board, the zoom stays as it was. */
  constructor(
    { source: { data }, entrants, search, isFull }: FitRequest,
    setting: Setting,
    readonly camera: Camera = new Camera(),
  ) {
    const { stage, isRace } = setting;
    const { nouns } = stage;
    const example = typeof data === "string" ? EXAMPLES[data] : undefined;
    byId("title").textContent = example?.title ?? stage.name;
    byId("size").textContent = showCount(stage.points.coordinates[0].length, nouns.point);
    byId("story").textContent = example?.story ?? storyOf(stage);
    camera.listeners.clear();
    this.lanes = entrants.map(({ title }, lane) => {
      const heading = isRace ? html("h3", { style: `border-color:${COLOURS[lane]}` }, title) : undefined;
      const waitingFor = search || isFull ? "Searching for a good start…" : "Starting…";
      return new Lane(inReplicate(setting, 0), camera, { heading, waitingFor, isFull });
    });
    for (const [i, lane] of this.lanes.entries()) setTimeout(() => lane.repaint(), i * STAGGER);
    const titles = entrants.map(({ title }) => title);
    this.charts = new Charts(titles, `${nouns.cluster}s`, stage.hasTruth);
    byId("lanes").classList.toggle("race", isRace);
    byId("lanes").replaceChildren(...this.lanes.map(({ element }) => element));
    byId("charts").replaceChildren(...this.charts.elements);
    byId("outcome").replaceChildren();
    listRemarks("notes", stage.notes);
    listRemarks("warnings", []);
    this.offerReplicates(setting);
  }

  show(frame: Frame): void {
    this.lanes[frame.lane].show(frame);
    this.charts.show(frame);
    for (const warning of frame.warnings) this.warnings.add(warning);
    listRemarks("warnings", [...this.warnings]);
  }

  showProgress(progress: FitProgress): void {
    this.lanes[0].showProgress(progress);
  }

  showWriting(): void {
    this.lanes[0].say("Writing the results and the report…");
  }

  finish(outcome: Outcome): void {
    this.lanes[0].finish(outcome);
    this.charts.finish(outcome);
    byId("outcome").replaceChildren(...outcomeParts(outcome));
    listRemarks("warnings", outcome.warnings);
    listRemarks("notes", outcome.notes);
  }

  fail(): void {
    for (const lane of this.lanes) lane.say("Stopped", 0);
  }

  private offerReplicates(setting: Setting): void {
    const labels = setting.stage.points.replicates?.labels ?? [];
    const choice = menu(
      shortenApart(labels, LONGEST_NAME).map((name, k) => [String(k), name]),
      "0",
    );
    choice.addEventListener("change", () => {
      const chosen = inReplicate(setting, choice.selectedIndex);
      for (const lane of this.lanes) lane.repaint(chosen);
    });
    byId("replicate").replaceChildren(
      ...(labels.length > 0 ? [field("Replicate in the plot. The figures count them all.", choice)] : []),
    );
  }
}
