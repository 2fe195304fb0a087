/** The script of report.html: it reads the content from the page, and draws the sections. */
import { unpack } from "../content/pack.ts";
import type { FitContent, ReportContent } from "../content/types.ts";
import { checkSections, shuffleSection } from "./checks.ts";
import { groupList } from "./clusters.ts";
import { documentSections } from "./documents.ts";
import { cvSection, posteriorSection, settingsSection } from "./inference.ts";
import { section } from "./parts.ts";
import { repeatSection } from "./repeats.ts";
import { replicateSections } from "./replicates.ts";
import { spatialSections } from "./spatial.ts";
import { spikeSections } from "./spikes.ts";

function modelSections(fit: FitContent): HTMLElement[] {
  const { model } = fit;
  if (model.kind === "timeline") return documentSections(model);
  return model.kind === "raster" ? spikeSections(fit, model) : spatialSections(fit, model);
}

const { fit, cv } = unpack<ReportContent>(document.getElementById("content")?.textContent ?? "{}");
const main = document.querySelector("main");
if (fit) main?.append(...(fit.replicates ? replicateSections(fit, fit.replicates, modelSections) : modelSections(fit)));
if (fit?.groups && fit.model.kind !== "scatter") main?.append(section("Groups", groupList(fit)));
if (fit?.repeats) main?.append(repeatSection(fit, fit.repeats));
if (fit) main?.append(...checkSections(fit));
if (fit?.shuffleControl) main?.append(shuffleSection(fit.shuffleControl));
if (fit) main?.append(posteriorSection(fit));
if (cv) main?.append(cvSection(cv));
if (fit) main?.append(settingsSection(fit));
addEventListener("beforeprint", () => {
  for (const folded of document.querySelectorAll("details")) folded.open = true;
});
