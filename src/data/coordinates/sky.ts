/** Finds the right ascension and declination of a catalogue of stars, and their motions, by the names in Gaia and VizieR. */
import { isMissingValue } from "../column.ts";
import type { Column, Table } from "../table.ts";

const FRAME = "(icrs|j2000)?(deg|degrees)?";
const RIGHT_ASCENSION = new RegExp(`^(ra|rightascension)${FRAME}$`);
const DECLINATION = new RegExp(`^(dec?|declination)${FRAME}$`);
const MOTIONS = [/^pmra(masyr)?$/, /^pmdec?(masyr)?$/, /^(parallax|plx)(mas)?$/];

function named(columns: readonly Column[], pattern: RegExp): Column | undefined {
  return columns.find(({ name, kind }) => kind === "number" && pattern.test(name.toLowerCase().replace(/[\W_]/g, "")));
}

/** The right ascension and the declination among these columns. */
export function namedSky(columns: readonly Column[]): [Column, Column] | undefined {
  const [along, across] = [named(columns, RIGHT_ASCENSION), named(columns, DECLINATION)];
  return along && across && [along, across];
}

/** The place on the sky, and then the proper motions and the parallax that every row has. The others get a note. */
export function starCoordinates({ columns, rowCount }: Table, notes: string[]): Column[] | undefined {
  const place = namedSky(columns);
  if (!place) return undefined;
  const isComplete = (column: Column): boolean => {
    let missing = 0;
    for (let row = 0; row < rowCount; row++) if (isMissingValue(column.text(row))) missing++;
    if (missing > 0) notes.push(`"${column.name}" is not fitted, as ${missing} of ${rowCount} rows lack it.`);
    return missing === 0;
  };
  return [...place, ...MOTIONS.flatMap((pattern) => named(columns, pattern) ?? []).filter(isComplete)];
}
