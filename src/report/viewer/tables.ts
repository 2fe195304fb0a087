/** Tables and long lists, which say what they leave out, on the screen and on paper. */
import { showList } from "../../results/verdicts/words.ts";
import type { TextTable } from "../content/types.ts";
import { button, type Child, html } from "../plots/dom.ts";
import { showNumber } from "../plots/format.ts";

/** A printed table has the rows that are on the screen, and at least this many. */
const LEAST_PRINTED = 40;
/** In letters: what a line of a printed table holds, the gap between two columns, and the widest before it wraps. */
const PRINTED = { line: 112, gap: 3, column: 36 };

function extentOf(shown: number, count: number, noun: string): string {
  return shown < count ? `The first ${showNumber(shown)} of ${showNumber(count)} ${noun}. ` : "";
}

interface Steps {
  readonly first: number;
  /** What the items are, in the plural, and how many exist if the page does not hold them all. */
  readonly noun: string;
  readonly count?: number;
}

/** Puts the first few items into `list`. It returns a line that says how many are shown, with a button for more. */
export function fillInSteps<Item>(
  list: HTMLElement,
  items: readonly Item[],
  { first, noun, count = items.length }: Steps,
  make: (item: Item, place: number) => Node,
): HTMLElement {
  const extent = html("span");
  let shown = 0;
  const add = (step: number): void => {
    const added = items.slice(shown, shown + step).map((item, i) => make(item, shown + i));
    list.append(...added);
    shown += added.length;
    extent.textContent = extentOf(shown, count, noun);
    more.hidden = shown === items.length;
  };
  const more = button("Show more", () => add(Math.max(40, shown)));
  more.className = "more";
  add(first);
  return html("p", { class: "remark extent" }, extent, more);
}

interface TableOptions {
  /** How many rows show at first. */
  readonly first?: number;
  /** The rows to mark. */
  isMarked?(row: number): boolean;
  /** Makes each row's first cell a button. */
  onPick?(row: number): void;
  canPick?(row: number): boolean;
}

/** A heading may break after an underscore. */
function headOf(names: readonly string[]): HTMLElement {
  const parts = (name: string): Child[] => name.split(/(?<=_)/).flatMap((part, i) => [i > 0 && html("wbr"), part]);
  return html("thead", {}, html("tr", {}, ...names.map((name) => html("th", { scope: "col" }, ...parts(name)))));
}

/** A cell's further lines are set small beneath it. */
function rowOf(heading: Child, cells: readonly string[], isMarked: boolean | undefined): HTMLElement {
  const data = cells
    .map((cell) => cell.split("\n"))
    .map(([main, ...rest]) => html("td", {}, main, ...rest.map((line) => html("small", {}, line))));
  return html("tr", { class: isMarked ? "marked" : undefined }, html("th", { scope: "row" }, heading), ...data);
}

/** The columns in sets that fit across a page. The first is in every set. */
function bandsOf({ head, rows }: TextTable): number[][] {
  const widths = head.map((name, column) => {
    const lines = [...name.split(/[_ ]/), ...rows.flatMap((row) => row[column].split("\n"))];
    return PRINTED.gap + Math.min(PRINTED.column, Math.max(...lines.map(({ length }) => length)));
  });
  const bands = [[0]];
  for (let column = 1, used = widths[0]; column < head.length; used += widths[column++]) {
    if (used + widths[column] > PRINTED.line) {
      bands.push([0]);
      used = widths[0];
    }
    bands[bands.length - 1].push(column);
  }
  return bands;
}

/** Paper cannot scroll, so a wide table goes on below itself. */
function printedCopy(whole: TextTable, shown: number, isMarked: TableOptions["isMarked"]): HTMLElement[] {
  const { head, rowCount = whole.rows.length } = whole;
  const rows = whole.rows.slice(0, Math.max(shown, LEAST_PRINTED));
  const tables = bandsOf({ head, rows }).map((band) => {
    const cellsOf = (row: readonly string[]): string[] => band.map((column) => row[column]);
    const body = rows.map((row, i) => rowOf(row[0], cellsOf(row).slice(1), isMarked?.(i)));
    return html("table", {}, headOf(cellsOf(head)), html("tbody", {}, ...body));
  });
  return [...tables, html("p", { class: "remark" }, extentOf(rows.length, rowCount, "rows"))];
}

export function table(label: string, whole: TextTable, options: TableOptions = {}): HTMLElement {
  const { head, rows, rowCount: count, omitted = [] } = whole;
  const { first = rows.length, isMarked, onPick, canPick = () => true } = options;
  const body = html("tbody");
  const extent = fillInSteps(body, rows, { first, noun: "rows", count }, ([name, ...cells], row) => {
    const heading =
      onPick && canPick(row) ? button(name, () => onPick(row), `Show ${head[0]} ${name} in the plot`) : name;
    return rowOf(heading, cells, isMarked?.(row));
  });
  const scroller = { class: "table", tabindex: 0, role: "region", "aria-label": label };
  const printed = html("div", { class: "printed" });
  addEventListener("beforeprint", () => printed.replaceChildren(...printedCopy(whole, body.rows.length, isMarked)));
  return html(
    "div",
    { class: "tabular" },
    html("div", { class: "unprinted" }, html("div", scroller, html("table", {}, headOf(head), body)), extent),
    printed,
    omitted.length > 0 && html("p", { class: "remark" }, `There is no room here for ${showList(omitted, 6)}.`),
  );
}
