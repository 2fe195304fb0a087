/** The controls that take maps, and the raster files among those that the user gives. */
import { html } from "../../src/report/plots/dom.ts";
import type { Source } from "../protocol.ts";
import { field } from "./elements.ts";

export function isRaster({ name }: File): boolean {
  return /\.(asc|tiff?)(\.gz)?$/i.test(name);
}

export function mapPickers(): { element: HTMLElement; read(): Source["maps"] } {
  const covariates = html("input", { type: "file", name: "covariates", multiple: "" });
  const exposure = html("input", { type: "file", name: "exposure" });
  return {
    element: html("div", { class: "choices" }, field("Covariate maps", covariates), field("Exposure map", exposure)),
    read: () => ({ covariates: [...(covariates.files ?? [])], exposure: [...(exposure.files ?? [])] }),
  };
}

/** Adds files to the covariates of the pickers within an element. False if it has none. */
export function addCovariates(within: HTMLElement, files: readonly File[]): boolean {
  const input = within.querySelector<HTMLInputElement>("input[name=covariates]");
  if (!input) return false;
  const all = new DataTransfer();
  const kept = [...(input.files ?? [])].filter(({ name }) => !files.some((file) => file.name === name));
  for (const file of [...kept, ...files]) all.items.add(file);
  input.files = all.files;
  return true;
}
