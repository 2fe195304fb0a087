/** Gathers records, one at a time, into columns. Nested fields get dotted names; absent ones are missing values. */
import type { NamedCells } from "./assemble-table.ts";
import { ByteCells } from "./byte-cells.ts";
import { cellText } from "./cells.ts";
import { checkTableSize } from "./limits.ts";

/** Fields nested deeper than this stay JSON text. */
const deepest = 16;

export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  return !Array.isArray(value) && !(value instanceof Date) && !ArrayBuffer.isView(value);
}

export class RecordColumns {
  rowCount = 0;
  private readonly fields = new Map<string, ByteCells>();

  constructor(private readonly tableName: string) {}

  add(record: Record<string, unknown>): void {
    this.addFields(record, "", 0);
    checkTableSize(++this.rowCount, this.fields.size, this.tableName);
  }

  finish(): NamedCells[] {
    return Array.from(this.fields, ([name, cells]) => ({ name, cells: this.padded(cells) }));
  }

  private addFields(record: Record<string, unknown>, prefix: string, depth: number): void {
    for (const key of Object.keys(record)) {
      const value = record[key];
      if (isRecord(value) && depth < deepest) this.addFields(value, `${prefix}${key}.`, depth + 1);
      else this.cellsFor(prefix + key).push(cellText(value));
    }
  }

  private cellsFor(name: string): ByteCells {
    let cells = this.fields.get(name);
    if (!cells) {
      cells = new ByteCells();
      this.fields.set(name, cells);
      checkTableSize(this.rowCount, this.fields.size, this.tableName);
    }
    // A record can name a column twice, as "a.b" and as b inside a.
    return cells.length > this.rowCount ? this.cellsFor(`${name}_2`) : this.padded(cells);
  }

  private padded(cells: ByteCells): ByteCells {
    while (cells.length < this.rowCount) cells.push("");
    return cells;
  }
}
