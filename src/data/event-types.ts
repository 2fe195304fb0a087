/** What an earthquake catalogue says of its events: that some never happened, and that others are no earthquakes. */
import { indices } from "../math/arrays.ts";
import { InputError } from "./errors.ts";
import { droppingDecision, dropsRejected, type RejectedSettings } from "./rejected.ts";
import { selectRows } from "./select-rows.ts";
import type { Column, Table } from "./table.ts";

const TYPE_NAME = /^(properties\.)?((event|evt?|e|origin)[ _.-]?type|type|et)$/;
/** QuakeML's words, and the codes of the ANSS networks and the ISC. */
const EARTHQUAKE = /^(earthquake|induced or triggered event|eq|le|re|[kfsd]e)$/;
const WITHDRAWN = /^(not existing|duplicate)$/;
const OTHER_SOURCE =
  /blast|explosion|collapse|crash|boom|slide|avalanche|burst|quarry|road cut|thunder|ice quake|meteor|anthropogenic|acoustic|^(qb|ex|nt|sn|sh|th|ls|rs|[ks][hmnrx])$/;
const SAMPLED_ROWS = 1000;

function typeAt(column: Column, row: number): string {
  return column.text(row).toLowerCase().replaceAll("_", " ");
}

function typeColumn({ columns, rowCount }: Table): Column | undefined {
  const holdsEventTypes = (column: Column): boolean => {
    for (let row = 0; row < rowCount; row += Math.ceil(rowCount / SAMPLED_ROWS)) {
      const type = typeAt(column, row);
      if (EARTHQUAKE.test(type) || type === "not existing") return true;
    }
    return false;
  };
  const hasMagnitudes = columns.some(({ key }) => /mag|^m[lwbd]?$/.test(key));
  return hasMagnitudes ? columns.find((column) => TYPE_NAME.test(column.key) && holdsEventTypes(column)) : undefined;
}

/** The commonest types of one kind with their counts, in words. Empty if there are none. */
function listTypes(table: Table, column: Column, kind: RegExp): string {
  const counts = new Map<string, number>();
  for (let row = 0; row < table.rowCount; row++) {
    const type = typeAt(column, row);
    counts.set(type, (counts.get(type) ?? 0) + 1);
  }
  return [...counts]
    .filter(([type]) => kind.test(type))
    .sort((a, b) => b[1] - a[1])
    .slice(0, 8)
    .map(([type, count]) => `${count} of type "${type}"`)
    .join(", ");
}

export function withoutWithdrawnEvents(table: Table, settings: RejectedSettings): Table {
  const column = dropsRejected(settings) ? typeColumn(table) : undefined;
  const withdrawn = column && listTypes(table, column, WITHDRAWN);
  if (!withdrawn) return table;
  const kept = indices(table.rowCount).filter((row) => !WITHDRAWN.test(typeAt(column, row)));
  if (kept.length === 0) throw new InputError(`${table.name} has only withdrawn events: ${withdrawn}.`);
  const decision = droppingDecision(`Left out the events that the catalogue has withdrawn: ${withdrawn}.`);
  return { ...selectRows(table, kept), decisions: [...(table.decisions ?? []), decision] };
}

export function otherSourceNotes(table: Table): string[] {
  const column = typeColumn(table);
  const others = column && listTypes(table, column, OTHER_SOURCE);
  if (!others) return [];
  return [
    `Some events are no earthquakes: ${others}. They are fitted like the rest, and a quarry or mine makes a cluster. ` +
      `Remove them by "${column.name}" if you want earthquakes alone.`,
  ];
}
