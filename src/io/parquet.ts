/** Reads Parquet, one row group at a time. */
import { type FileMetaData, parquetMetadata, parquetReadObjects, parquetSchema } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import type { NamedCells, TableParts } from "../data/assemble-table.ts";
import { numberCells } from "../data/cells.ts";
import { checkLimit } from "../data/limits.ts";
import { RecordColumns } from "../data/records.ts";
import { blameFile } from "./byte-stream.ts";

type Field = ReturnType<typeof parquetSchema>;

/** Calls `onValue` with every value of one top-level field, in row order. */
async function scanField(
  file: ArrayBuffer,
  metadata: FileMetaData,
  field: string,
  onValue: (value: unknown) => void,
): Promise<void> {
  let rowStart = 0;
  for (const group of metadata.row_groups) {
    const rowEnd = rowStart + Number(group.num_rows);
    const rows = await parquetReadObjects({ file, metadata, compressors, columns: [field], rowStart, rowEnd });
    for (const row of rows) onValue(row[field]);
    rowStart = rowEnd;
  }
}

async function readField(
  file: ArrayBuffer,
  metadata: FileMetaData,
  { element }: Field,
  name: string,
): Promise<NamedCells[]> {
  if ((element.type === "DOUBLE" || element.type === "FLOAT") && element.repetition_type !== "REPEATED") {
    const values = new (element.type === "DOUBLE" ? Float64Array : Float32Array)(Number(metadata.num_rows));
    let row = 0;
    await scanField(file, metadata, element.name, (value) => {
      values[row++] = (value as number | null) ?? Number.NaN;
    });
    return [{ name: element.name, cells: numberCells(values) }];
  }
  const records = new RecordColumns(name);
  await scanField(file, metadata, element.name, (value) => records.add({ [element.name]: value }));
  return records.finish();
}

export function readParquet(bytes: Uint8Array<ArrayBuffer>, name: string): Promise<TableParts> {
  return blameFile(name, "Parquet", async () => {
    const metadata = parquetMetadata(bytes.buffer);
    const fields = parquetSchema(metadata).children;
    checkLimit("rows", Number(metadata.num_rows), name);
    checkLimit("columns", fields.length, name);
    checkLimit(
      "fileBytes",
      metadata.row_groups.reduce((total, group) => total + Number(group.total_byte_size), 0),
      name,
    );
    const columns: NamedCells[] = [];
    for (const field of fields) columns.push(...(await readField(bytes.buffer, metadata, field, name)));
    return { columns };
  });
}
