/** Finds the right ascension and declination of a catalogue of stars, and their motions, by the names in Gaia and VizieR. */
import { isMissingValue } from "../column.ts";
import { splitName } from "../column-names.ts";
import type { Column, Table } from "../table.ts";

const FRAME = "(icrs|j2000)?(deg|degrees)?";
const RIGHT_ASCENSION = new RegExp(`^(ra|rightascension)${FRAME}$`);
const DECLINATION = new RegExp(`^(dec?|declination)${FRAME}$`);
const MOTIONS = [/^pmra(masyr)?$/, /^pmdec?(masyr)?$/, /^(parallax|plx)(mas)?$/];

export const MILLIARCSECONDS_PER_DEGREE = 3.6e6;

function plain(name: string): string {
  return name.toLowerCase().replace(/[\W_]/g, "");
}

function named(columns: readonly Column[], pattern: RegExp): Column | undefined {
  return columns.find(({ name, kind }) => kind === "number" && pattern.test(plain(name)));
}

/** Whether the errors of a coordinate in degrees on the sky state that unit, or have Gaia's name or VizieR's for it. */
export function isInMilliarcseconds(errors: string, coordinate: string): boolean {
  const { key, unit } = splitName(errors);
  const isAngle = [RIGHT_ASCENSION, DECLINATION].some((pattern) => pattern.test(plain(coordinate)));
  return isAngle && (unit ? unit === "mas" : /^((ra|dec)error|e(ra|de)icrs)$/.test(plain(key)));
}

/** The column with the errors of a star's coordinate: Gaia's `pmra_error`, or VizieR's `e_pmRA`. */
export function starErrorOf(columns: readonly Column[], coordinate: string): Column | undefined {
  const key = plain(splitName(coordinate).key);
  const column = columns.find((own) => own.kind === "number" && [`${key}error`, `e${key}`].includes(plain(own.key)));
  const isOfMotion = MOTIONS.some((pattern) => pattern.test(key));
  return column && (isOfMotion || isInMilliarcseconds(column.name, coordinate)) ? column : undefined;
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
