/** The script of report.html: it reads the content from the page, and draws the sections. */
import { unpack } from "../content/pack.ts";
import type { FitContent, ReportContent } from "../content/types.ts";
import { shuffleSection } from "./checks.ts";
import { documentSections } from "./documents.ts";
import { cvSection, posteriorSection, settingsSection } from "./inference.ts";
import { spatialSections } from "./spatial.ts";
import { spikeSections } from "./spikes.ts";

function modelSections(fit: FitContent): HTMLElement[] {
  const { model } = fit;
  if (model.kind === "documents") return documentSections(model);
  return model.kind === "spikes" ? spikeSections(fit, model) : spatialSections(fit, model);
}

const { fit, cv } = unpack<ReportContent>(document.getElementById("content")?.textContent ?? "{}");
const main = document.querySelector("main");
if (fit) main?.append(...modelSections(fit));
if (fit?.shuffleControl) main?.append(shuffleSection(fit.shuffleControl));
if (fit) main?.append(posteriorSection(fit));
if (cv) main?.append(cvSection(cv));
if (fit) main?.append(settingsSection(fit));
