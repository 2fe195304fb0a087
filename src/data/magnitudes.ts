/** Finds a catalogue's column of magnitudes. */
import { withoutSeparators } from "./column-names.ts";
import { wordsOf } from "./coordinates/axis-names.ts";
import { sampleNumbers } from "./coordinates/column-values.ts";
import { joinedTime } from "./joined-time.ts";
import type { Column, Table } from "./table.ts";

const MAGNITUDE =
  /^(mag|mags|magn|magnitudes?|magnitudo|magnitud|magnituda|magnitudine|richter|büyüklük|магнитуда|震级)$/;
/** The scales, the most telling first. A bare `M` comes last, since it may be anything. */
const SCALES = "mw mww mwc mwr mwb mwp ml mlv mlr mlg mblg mj mjma mb ms md mc mh mn mpref m".split(" ");
/** What else a magnitude's name may say. Any other word, such as `error` or `type`, makes it something else. */
const QUALIFIER =
  /^(preferred|pref|prefer|event|ev|eq|earthquake|quake|local|moment|duration|coda|value|val|properties|origin|source|catalog(ue)?|final|best|unified|homogeni[sz]ed|def|jma|m|w|l|b|s|d|\d)$/;

/** Lower is likelier. Undefined for a name that is no magnitude's. */
function rankOf(column: Column): number | undefined {
  const key = withoutSeparators(column.key);
  if (MAGNITUDE.test(key)) return 0;
  if (SCALES.includes(key)) return 2 + SCALES.indexOf(key);
  if (/^(pref|preferred|ev|event|eq)mag(nitude)?$/.test(key)) return 1;
  const words = wordsOf(column.name);
  const isCore = (word: string): boolean => MAGNITUDE.test(word) || (word !== "m" && SCALES.includes(word));
  if (!words.some(isCore) || !words.every((word) => isCore(word) || QUALIFIER.test(word))) return undefined;
  return words.some((word) => word.startsWith("pref")) ? 1 : 1.5 + SCALES.indexOf("m");
}

/** Nine in ten values are within the range of magnitudes, from a laboratory's to the greatest. */
function holdsMagnitudes(column: Column, rowCount: number): boolean {
  const values = sampleNumbers(column, rowCount).filter(Number.isFinite);
  return values.filter((value) => Math.abs(value) < 10).length >= 0.9 * values.length;
}

export function guessMagnitude(table: Table): Column | undefined {
  const parts = joinedTime(table)?.parts ?? [];
  return table.columns
    .map((column) => ({ column, rank: rankOf(column) ?? Infinity }))
    .filter(({ column, rank }) => rank < Infinity && column.kind === "number" && !parts.includes(column))
    .filter(({ column, rank }) => rank === 0 || holdsMagnitudes(column, table.rowCount))
    .sort((a, b) => a.rank - b.rank)
    .at(0)?.column;
}
