/** Makes elements. Strings become text nodes and never markup, which is what keeps users' text harmless. */

type Attributes = Readonly<Record<string, string | number | undefined>>;
export type Child = Node | string | undefined | false;

function fill<T extends Element>(element: T, attributes: Attributes, children: readonly Child[]): T {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, String(value));
  }
  for (const child of children) if (child) element.append(child);
  return element;
}

export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[Tag] {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function button(text: string, onClick: () => void, label?: string): HTMLButtonElement {
  const element = html("button", { type: "button", "aria-label": label, title: label }, text);
  element.addEventListener("click", onClick);
  return element;
}

/** Calls `onWidth` once the element has a width, and whenever that changes. */
export function watchWidth(element: Element, onWidth: (width: number) => void): void {
  let known = 0;
  new ResizeObserver(() => {
    const width = element.clientWidth;
    if (width === known || width === 0) return;
    known = width;
    // Changing the element's height from within the observer would be reported as a loop.
    requestAnimationFrame(() => onWidth(width));
  }).observe(element);
}
