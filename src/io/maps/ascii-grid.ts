/** Reads an ESRI ASCII grid: a header of keys and values, and then the cells, row by row from the north. */
import { isMissingValue } from "../../data/column.ts";
import { InputError } from "../../data/errors.ts";
import { countCells } from "../../data/limits.ts";
import type { ByteStream } from "../byte-stream.ts";
import { toUtf8 } from "../encoding.ts";
import { type Bands, edgesOf, isNoData } from "./bands.ts";

const KEYS = /^(ncols|nrows|[xy]ll(corner|center|centre)|cellsize|dx|dy|nodata(_value)?)$/i;
/** The format's mark of no data, unless the header states another. */
const USUAL_MARK = -9999;
const NUMBER = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i;
const LONGEST_WORD = 400;

export function isAsciiGrid(head: Uint8Array): boolean {
  // Without its marks and zeros, any Unicode encoding of a header is ASCII.
  const text = String.fromCharCode(...head.filter((byte) => byte > 0 && byte < 0x80));
  const [first, , second = ""] = text.trim().split(/[\s;]+/);
  return KEYS.test(first) && KEYS.test(second) && /^\s*\w+[ \t;]+[\d+.-]/.test(text);
}

/** Calls back with each word of a text and its line, from 1. A spreadsheet's semicolons count as spaces. */
async function eachWord(input: ByteStream, visit: (word: string, line: number) => void): Promise<void> {
  const decoder = new TextDecoder();
  let [rest, line] = ["", 1];
  const scan = (text: string): void => {
    for (const [word] of text.matchAll(/[^\s;]+|\r\n?|\n/g)) {
      if (word[0] === "\r" || word[0] === "\n") line++;
      else visit(word, line);
    }
  };
  for await (const chunk of toUtf8(input, undefined, [])) {
    const text = rest + decoder.decode(chunk, { stream: true });
    // The last word may go on in the next chunk, and so may a line's end.
    rest = /([^\s;]*|\r)$/.exec(text.slice(-LONGEST_WORD))?.[0] ?? "";
    scan(text.slice(0, text.length - rest.length));
  }
  scan(rest);
}

function frameOf(header: ReadonlyMap<string, number>, name: string): Pick<Bands, "window" | "cells"> {
  const need = (...keys: string[]): number => {
    const value = header.get(keys.find((key) => header.has(key)) ?? "");
    if (value !== undefined) return value;
    throw new InputError(`${name}: the grid's header has no ${keys.join(" or ")}.`);
  };
  const along = (axis: string, countKey: string): { count: number; edges: [number, number] } => {
    const [count, step] = [need(countKey), need(`d${axis}`, "cellsize")];
    if (!(Number.isInteger(count) && count > 0)) {
      throw new InputError(`${name}: ${countKey} is ${count}, but must be a whole number above 0.`);
    }
    if (!(step > 0)) throw new InputError(`${name}: the size of a cell is ${step}, but must be above 0.`);
    const origin = need(`${axis}llcorner`, `${axis}llcenter`);
    return { count, edges: edgesOf(header.has(`${axis}llcorner`) ? origin : origin - step / 2, step, count, name) };
  };
  const [x, y] = [along("x", "ncols"), along("y", "nrows")];
  return { window: [x.edges, y.edges], cells: [x.count, y.count] };
}

export async function readAsciiGrid(input: ByteStream): Promise<Bands> {
  const { name } = input;
  const header = new Map<string, number>();
  let key = "";
  let grid: (Pick<Bands, "window" | "cells"> & { values: Float64Array; mark: number }) | undefined;
  let count = 0;
  /** The first row of values: its line, and how many it has. */
  const first = { line: 0, count: 0 };

  const numberOf = (word: string, line: number): number => {
    if (NUMBER.test(word)) return Number(word.replace(",", "."));
    if (isMissingValue(word) || /^(\*|[+-]?inf|-?1\.#(ind|qnan|inf)0*)$/i.test(word)) return Number.NaN;
    throw new InputError(`${name}, line ${line}: ${JSON.stringify(word.slice(0, 40))} is not a number.`);
  };
  await eachWord(input, (word, line) => {
    if (key) {
      if (header.has(key)) throw new InputError(`${name}, line ${line}: the header gives ${key} twice.`);
      header.set(key, numberOf(word, line));
      key = "";
    } else if (!grid && KEYS.test(word)) {
      key = word.toLowerCase().replace("centre", "center").replace("_value", "");
    } else {
      const value = numberOf(word, line);
      if (!grid) {
        const frame = frameOf(header, name);
        const values = new Float64Array(countCells(frame.cells, name));
        grid = { ...frame, values, mark: header.get("nodata") ?? USUAL_MARK };
        first.line = line;
      }
      if (line === first.line) first.count++;
      const [columns, rows] = grid.cells;
      if (count === grid.values.length) {
        throw new InputError(`${name}, line ${line}: there are more values than the header's ${columns} x ${rows}.`);
      }
      const cell = (count % columns) * rows + rows - 1 - Math.floor(count++ / columns);
      grid.values[cell] = isNoData(value, grid.mark) ? Number.NaN : value;
    }
  });

  const { window, cells } = grid ?? frameOf(header, name);
  if (!grid || count < grid.values.length) {
    throw new InputError(`${name} has ${count} values, but its header promises ${cells.join(" x ")}. Is it cut short?`);
  }
  if (first.count === cells[1] && cells[0] !== cells[1] && Math.min(...cells) > 1) {
    throw new InputError(
      `${name}, line ${first.line}: the row has ${first.count} values, but ncols is ${cells[0]}. Are ncols and nrows swapped?`,
    );
  }
  return { window, cells, bands: [{ values: grid.values }] };
}
