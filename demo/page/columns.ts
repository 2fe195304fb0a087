/** The controls that choose a file's model and columns. */
import type { Config } from "neyman-scott";
import { html } from "../../src/report/plots/dom.ts";
import type { Inspection, Model } from "../protocol.ts";
import { checkbox, field, menu } from "./elements.ts";

/** Controls, and the settings that they stand for. */
interface Pickers {
  readonly elements: HTMLElement[];
  read(): Config;
}

function pickersFor({ columns, models, guess = {} }: Inspection, model: string): Pickers {
  // A table that no model recognises most often lacks only the choice of its coordinates.
  const view = models.find(({ name }) => name === model)?.view ?? (guess.model ? undefined : "scatter");
  const names = columns.map(({ name }) => name);
  const one = (chosen: string | undefined, ...more: [string, string][]): HTMLSelectElement =>
    menu([["", "Guess"], ...more, ...names.map((name): [string, string] => [name, name])], chosen);
  const several = (legend: string, chosen: readonly string[] = []): [HTMLElement, () => string[] | undefined] => {
    const ordered = [...new Set([...chosen, ...names])];
    const boxes = ordered.map((name) => checkbox(name, chosen.includes(name)));
    const element = html("fieldset", {}, html("legend", {}, legend), ...boxes.map((box) => box.element));
    const ticked = (): string[] => ordered.filter((_, i) => boxes[i].input.checked);
    return [element, () => (ticked().length > 0 ? ticked() : undefined)];
  };
  const time = one(guess.time);
  if (view === "scatter") {
    const [element, coords] = several("Coordinates", guess.coords);
    return { elements: [element], read: () => ({ coords: coords() }) };
  }
  if (view === "raster") {
    const neuron = one(guess.neuron);
    const types = html("input", { type: "number", min: 1, max: 50, value: guess.types });
    return {
      elements: [field("Neuron", neuron), field("Time", time), field("Sequence types", types)],
      read: () => ({
        neuron: neuron.value || undefined,
        time: time.value || undefined,
        types: types.valueAsNumber || undefined,
      }),
    };
  }
  if (view !== "timeline") return { elements: [], read: () => ({}) };
  const author = one(guess.author, ["none", "No authors"]);
  const [element, text] = several("Text", guess.text);
  return {
    elements: [field("Time", time), field("Author", author), element],
    read: () => ({ time: time.value || undefined, author: author.value || undefined, text: text() }),
  };
}

/** Guesses that the user lets stand are left to the fit, which then decides and explains as the command line would. */
export function choicesFor(inspection: Inspection): Pickers {
  const models = inspection.models.map(({ name, title }): [string, string] => [name, title]);
  const model = menu([["", "Guess"], ...models], inspection.guess?.model);
  const drop = checkbox("Leave out rows with a missing value", false);
  let pickers = pickersFor(inspection, model.value);
  const row = html("div", { class: "choices" }, field("Model", model), ...pickers.elements);
  model.addEventListener("change", () => {
    for (const element of pickers.elements) element.remove();
    pickers = pickersFor(inspection, model.value);
    row.append(...pickers.elements);
  });
  const chosen = (): Config => ({ model: (model.value as Model) || undefined, ...pickers.read() });
  const guessed = JSON.stringify(chosen());
  return {
    elements: [row, drop.element],
    read: () => ({
      ...(JSON.stringify(chosen()) !== guessed && chosen()),
      ...(drop.input.checked && { missing: "drop" }),
    }),
  };
}
