/** Finds the elements of index.html, and makes form fields. */
import { html } from "../../src/report/plots/dom.ts";

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export function field(label: string, control: HTMLElement): HTMLElement {
  return html("label", { class: "field" }, html("span", {}, label), control);
}

/** A menu of values with their labels. */
export function menu(options: readonly (readonly [string, string])[], chosen: string | undefined): HTMLSelectElement {
  const choices = options.map(([value, text]) => new Option(text, value, false, value === chosen));
  return html("select", {}, ...choices);
}

export function checkbox(label: string, isChecked: boolean): { element: HTMLElement; input: HTMLInputElement } {
  const input = html("input", { type: "checkbox", checked: isChecked ? "" : undefined });
  return { element: html("label", { class: "check" }, input, html("span", {}, label)), input };
}

/** Leaves the same text alone, so that a screen reader does not repeat it and a selection survives. */
export function setText(element: HTMLElement, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}
