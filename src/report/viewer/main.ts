/** The script of report.html: it reads the content from the page, and draws the sections. */
import { unpack } from "../content/pack.ts";
import type { FitContent, ReportContent } from "../content/types.ts";
import { checkSections } from "./checks.ts";
import { groupList } from "./clusters.ts";
import { cvSection } from "./comparison.ts";
import { conditionSection } from "./conditions.ts";
import { documentSections } from "./documents.ts";
import { assumptionSections, posteriorSection, settingsSection } from "./inference.ts";
import { section } from "./parts.ts";
import { repeatSection } from "./repeats.ts";
import { replicateSections } from "./replicates.ts";
import { shuffleSection } from "./shuffles.ts";
import { spatialSections } from "./spatial.ts";
import { spikeSections } from "./spikes.ts";

function modelSections(fit: FitContent): HTMLElement[] {
  const { model } = fit;
  if (model.kind === "scatter") return spatialSections(fit, model);
  const groups = fit.groups ? [section("Groups", groupList(fit))] : [];
  return [...(model.kind === "raster" ? spikeSections(fit, model) : documentSections(model)), ...groups];
}

const content = unpack<ReportContent>(document.getElementById("content")?.textContent ?? "{}");
const { fit, cv } = content;
const main = document.querySelector("main");
if (fit?.conditions) main?.append(conditionSection(fit.conditions));
if (fit) main?.append(...(fit.replicates ? replicateSections(fit, fit.replicates, modelSections) : modelSections(fit)));
if (fit?.repeats) main?.append(repeatSection(fit, fit.repeats));
if (fit) main?.append(...checkSections(fit));
if (fit?.shuffleControl) main?.append(shuffleSection(fit.shuffleControl));
if (fit) main?.append(posteriorSection(fit));
if (cv) main?.append(cvSection(cv));
main?.append(...assumptionSections(content));
if (fit) main?.append(settingsSection(fit));
addEventListener("beforeprint", () => {
  for (const folded of document.querySelectorAll("details")) folded.open = true;
});
