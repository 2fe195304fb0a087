/** Codes a column's labels as integers. */
import type { Categories } from "./table.ts";

const collator = new Intl.Collator("en", { numeric: true });
const decimal = /^[+-]?\d+(\.\d*)?(e[+-]\d+)?$/i;

/** `1.0` and `1.0e+00` are `1`. Other spellings stay apart, as `007` and `1.10` may be names rather than numbers. */
function canonical(label: string): string {
  const isWhole = decimal.test(label) && /[.e]/i.test(label) && Number.isSafeInteger(Number(label));
  return isWhole ? String(Number(label)) : label.normalize("NFC");
}

/**
 * Also leaves out what a reader of the label cannot see: the kind and number of its spaces, marks of no width, and the
 * apostrophe that keeps a spreadsheet from running it as a formula.
 */
export function tidyLabel(label: string): string {
  const visible = label
    .replace(/[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]/g, "")
    .replace(/\s+/g, " ")
    .trim();
  return canonical(visible.replace(/^' ?(?=[=+\-@])/, "") || label);
}

function compareLabels(a: string, b: string): number {
  const [isNumberA, isNumberB] = [decimal.test(a), decimal.test(b)];
  if (isNumberA !== isNumberB) return isNumberA ? -1 : 1;
  return (isNumberA && Number(a) - Number(b)) || collator.compare(a, b) || (a < b ? -1 : 1);
}

export function categorise(
  rowCount: number,
  labelAt: (row: number) => string,
  meaningOf: (spelling: string) => string = canonical,
): Categories {
  const spellings = new Map<string, number>();
  const codes = new Int32Array(rowCount);
  for (let row = 0; row < rowCount; row++) {
    const spelling = labelAt(row);
    let code = spellings.get(spelling);
    if (code === undefined) {
      code = spellings.size;
      spellings.set(spelling, code);
    }
    codes[row] = code;
  }
  const meanings = Array.from(spellings.keys(), (spelling) => meaningOf(spelling));
  const labels = [...new Set(meanings)].sort(compareLabels);
  const places = new Map(labels.map((label, place) => [label, place]));
  const recoded = Int32Array.from(meanings, (label) => places.get(label) as number);
  for (let row = 0; row < rowCount; row++) codes[row] = recoded[codes[row]];
  return { labels, codes };
}

/** The form in which names are compared: letter case, the width of letters and the kind of space make no difference. */
function foldLabel(name: string): string {
  return name.normalize("NFKC").toUpperCase().toLowerCase().normalize("NFKC").replace(/\s+/g, " ").trim();
}

/** As `categorise`, but spellings of one name are one label, which is the commonest of them. */
export function categoriseNames(rowCount: number, nameAt: (row: number) => string): Categories {
  const { labels, codes } = categorise(rowCount, nameAt);
  const counts = new Int32Array(labels.length);
  for (const code of codes) counts[code]++;
  const folded = labels.map(foldLabel);
  const commonest = new Map<string, number>();
  for (const [code, name] of folded.entries()) {
    if (counts[code] > (counts[commonest.get(name) ?? -1] ?? 0)) commonest.set(name, code);
  }
  const names = categorise(labels.length, (code) => labels[commonest.get(folded[code]) as number]);
  return { labels: names.labels, codes: codes.map((code) => names.codes[code]) };
}
