/** Reads a window's polygon from a table of its vertices, or from a column of well-known text. */
import { findPositions } from "../../data/coordinates/positions.ts";
import { InputError } from "../../data/errors.ts";
import { guessColumn } from "../../data/guess-column.ts";
import type { Column, Table } from "../../data/table.ts";
import { polygonTest, type Ring, type Vertex } from "./polygon.ts";

/** What spatstat, sf, ggplot2 and GIS programs call the columns that tell rings apart. */
const RING_NAMES = "ring ring_id part part_id piece polygon polygon_id poly group id fid L1 L2 L3".split(" ");
const WELL_KNOWN = /^(?:SRID=\d+;)?(MULTI)?POLYGON\s*(?:Z|M|ZM)?\s*(\(.*\))$/is;

export interface PolygonWindow {
  readonly type: "MultiPolygon";
  readonly coordinates: unknown[];
}

function wellKnownPolygons(table: Table, column: Column): unknown[] {
  return Array.from({ length: table.rowCount }, (_, row): unknown[] => {
    const [, isMany, body = ""] = WELL_KNOWN.exec(column.text(row)) ?? [];
    const lists = body.replace(/[^\s(),][^(),]*/g, (vertex) => JSON.stringify(vertex.trim().split(/\s+/).map(Number)));
    try {
      const parsed = JSON.parse(lists.replaceAll("(", "[").replaceAll(")", "]"));
      return isMany ? parsed : [parsed];
    } catch (cause) {
      throw new InputError(`${table.locate(row)}: "${column.name}" holds no polygon in well-known text.`, { cause });
    }
  }).flat();
}

/** Two columns without telling names are ranges, unless they cannot be. Only a first range may cross the date line. */
function bareVertices({ columns, rowCount, hasHeader }: Table): readonly Column[] | undefined {
  if (hasHeader || columns.length !== 2 || columns.some(({ kind }) => kind !== "number")) return undefined;
  const [lows, highs] = columns.map((column) => column.numbers());
  const isClosed = rowCount > 3 && lows[0] === lows.at(-1) && highs[0] === highs.at(-1) && new Set(highs).size > 1;
  return isClosed || lows.some((low, row) => row > 0 && low >= highs[row]) ? columns : undefined;
}

/** A ring ends where a column of ring numbers changes, or where it comes back to its first vertex. */
function ringsOf(table: Table, [across, up]: readonly Column[]): Ring[] {
  const [xs, ys] = [across.numbers(), up.numbers()];
  // A column that numbers the vertices may have such a name too.
  const dividers = RING_NAMES.flatMap((name) => guessColumn(table, [name]) ?? []).filter(
    (column) => column.text(0) === column.text(1),
  );
  const rings: Vertex[][] = [];
  for (let row = 0; row < table.rowCount; row++) {
    const ring = rings.at(-1) ?? [];
    const isClosed = ring.length > 3 && String(ring[0]) === String(ring.at(-1));
    if (row === 0 || isClosed || dividers.some((column) => column.text(row) !== column.text(row - 1))) rings.push([]);
    rings[rings.length - 1].push([xs[row], ys[row]]);
  }
  return rings;
}

/** A ring inside an odd number of others is a hole in the innermost of them. */
function nest(rings: readonly Ring[]): Ring[][] {
  if (rings.some(({ length }) => length < 3)) return rings.map((ring) => [ring]);
  const tests = rings.map((ring) => polygonTest([[[...ring, ring[0]]]]));
  const holds = (outer: number, inner: number): boolean => rings[inner].every(([x, y]) => tests[outer](x, y));
  const around = rings.map((_, inner) =>
    [...rings.keys()].filter((outer) => holds(outer, inner) && !holds(inner, outer)),
  );
  return rings.flatMap((ring, outer) => {
    const depth = around[outer].length;
    const holes = rings.filter((_, inner) => around[inner].length === depth + 1 && around[inner].includes(outer));
    return depth % 2 === 0 ? [[ring, ...holes]] : [];
  });
}

/** The table's polygons as GeoJSON, unless it holds ranges or something else. */
export function polygonOfTable(table: Table): PolygonWindow | undefined {
  const written = table.columns.find((column) => WELL_KNOWN.test(column.text(0)));
  if (written) return { type: "MultiPolygon", coordinates: wellKnownPolygons(table, written) };
  const axes = table.rowCount < 3 ? undefined : (findPositions(table).at(0)?.columns ?? bareVertices(table));
  return axes && { type: "MultiPolygon", coordinates: nest(ringsOf(table, axes)) };
}
