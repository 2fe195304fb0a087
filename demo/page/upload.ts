/** The card that shows what was guessed of the user's files, or what is wrong with them, and lets them put it right. */
import { button, html } from "../../src/report/plots/dom.ts";
import { showCount } from "../../src/report/plots/format.ts";
import { showList } from "../../src/results/verdicts/words.ts";
import type { Inspection, Report, Source } from "../protocol.ts";
import { choicesFor } from "./columns.ts";
import { Connection } from "./connection.ts";
import { byId, field } from "./elements.ts";
import { addCovariates, isRaster, mapPickers } from "./maps.ts";

function titleOf(files: readonly File[]): string {
  return showList(files.map(({ name }) => name));
}

function preview({ columns }: Inspection): HTMLElement {
  const rows = columns[0].cells.map((_, row) =>
    html("tr", {}, ...columns.map(({ cells }) => html("td", {}, cells[row]))),
  );
  const head = html("tr", {}, ...columns.map(({ name }) => html("th", { scope: "col" }, name)));
  const attributes = { class: "preview", tabindex: 0, role: "region", "aria-label": "The first rows" };
  return html("div", attributes, html("table", {}, head, ...rows));
}

export class UploadCard {
  private readonly card = byId("upload");
  private readonly problem = html("p", { class: "problem", role: "alert" });
  private connection: Connection | undefined;
  /** The card as it was when its files were last sent to be fitted, and when they were accepted. */
  private sent: Element[] = [];
  private accepted: Element[] = [];
  private maps = mapPickers();
  private withdraw = (): void => {};

  /** `onFit` asks for a fit, and returns a way to withdraw that request. */
  constructor(private readonly onFit: (source: Source) => () => void) {
    this.card.addEventListener("keydown", ({ key }) => key === "Escape" && this.cancel());
  }

  /** Rasters become covariates of the tables that come with them, or else of the last tables. */
  open(files: readonly File[]): void {
    const tables = files.filter((file) => !isRaster(file));
    if (tables.length === 0 && this.card.hidden && this.accepted.length > 0) this.reopen();
    if (tables.length === 0 && !this.card.hidden && addCovariates(this.card, files)) return;
    this.withdraw();
    this.maps = mapPickers();
    if (tables.length > 0) addCovariates(this.maps.element, files.filter(isRaster));
    const json = html("textarea", { rows: 2, spellcheck: "false", placeholder: '{ "dateOrder": "dmy" }' });
    this.inspect(tables.length > 0 ? tables : files, json);
  }

  refuseFolder(name: string): void {
    this.cancel();
    this.fill(name, "This is a folder.", this.buttons());
    this.showProblem(
      "The page reads files, not folders. Open it and drop the tables themselves: several are fitted as replicates. " +
        "Of a Kilosort, Phy or Suite2p folder, save the spikes as one table with the columns neuron and time.",
    );
  }

  /** Closes the card, as a fit has begun. */
  accept(): void {
    this.accepted = this.sent;
    this.close();
  }

  /** Shows the choices behind the present fit again. */
  reopen(): void {
    this.cancel();
    this.show(this.accepted);
  }

  showProblem(message: string): void {
    this.problem.textContent = message;
  }

  private close(): void {
    this.connection?.close();
    if (this.card.contains(document.activeElement)) byId("reset").focus();
    this.card.hidden = true;
  }

  private cancel(): void {
    this.withdraw();
    this.close();
  }

  private buttons(...others: HTMLElement[]): HTMLElement {
    return html(
      "div",
      { class: "buttons" },
      ...others,
      button("Cancel", () => this.cancel()),
    );
  }

  private inspect(files: readonly File[], json: HTMLTextAreaElement): void {
    this.connection?.close();
    this.fill(titleOf(files), "Reading…", this.buttons());
    this.connection = new Connection({ kind: "inspect", source: { data: files, settings: [json.value] } }, (report) => {
      this.connection?.close();
      this.showReport(files, json, report);
    });
  }

  private fill(title: string, lead: string, ...parts: HTMLElement[]): void {
    this.show([html("h2", { tabindex: -1 }, title), html("p", { class: "lead" }, lead), this.problem, ...parts]);
  }

  private show(parts: readonly Element[]): void {
    this.showProblem("");
    this.card.replaceChildren(...parts);
    this.card.hidden = false;
    this.card.querySelector("h2")?.focus();
  }

  private showReport(files: readonly File[], json: HTMLTextAreaElement, report: Report): void {
    const isOne = files.length === 1;
    const more = html(
      "details",
      { open: json.value ? "" : undefined },
      html("summary", {}, "More settings"),
      field("Any keys of a config file, as JSON", json),
      button("Read again", () => this.inspect(files, json)),
    );
    if (report.kind === "failed") {
      const lead = isOne ? "This file could not be read." : "These files could not be read as replicates of one fit.";
      this.fill(titleOf(files), lead, more, this.buttons());
      this.showProblem(report.message);
    }
    if (report.kind !== "inspected") return;
    const { inspection } = report;
    const choices = choicesFor(inspection);
    const { maps } = this;
    const fit = button(isOne ? "Fit this file" : "Fit these files", () => {
      this.showProblem("");
      this.sent = [...this.card.children];
      this.withdraw = this.onFit({ data: files, settings: [choices.read(), json.value], maps: maps.read() });
    });
    fit.className = "primary";
    const lead = [
      `${showCount(inspection.rowCount, "row")}.`,
      !isOne && "Each file is a replicate: a pattern of its own, which shares the model's parameters with the others.",
      inspection.guess && "Are these the right columns?",
    ];
    const parts = [preview(inspection), ...choices.elements, maps.element, more, this.buttons(fit)];
    this.fill(titleOf(files), lead.filter(Boolean).join(" "), ...parts);
    this.showProblem(inspection.problem ?? "");
  }
}
