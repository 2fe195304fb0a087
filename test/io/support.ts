// Shared by the readers' tests: reading from strings, and writing the binary formats.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { strToU8, zipSync } from "fflate";
import { expect, onTestFinished } from "vitest";
import { InputError } from "../../src/data/errors.ts";
import { readTable } from "../../src/io/read-table.ts";

export function read(content, options = {}, name = "data.csv") {
  return readTable(typeof content === "string" ? Buffer.from(content) : content, name, options);
}

/** A table's values by column name, each column read as its kind. */
export function valuesOf(table) {
  const values = (column) => {
    if (column.kind === "text") return Array.from({ length: table.rowCount }, (_, row) => column.text(row));
    return [...(column.kind === "number" ? column.numbers() : column.times())];
  };
  return Object.fromEntries(table.columns.map((column) => [column.name, values(column)]));
}

export async function expectRefusal(work, message) {
  const error = await Promise.resolve()
    .then(work)
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
}

export async function* inChunks(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "neyman-io-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

export function npy(values, type, shape = [values.length], order = "False") {
  const header = `{'descr': '${type}', 'fortran_order': ${order}, 'shape': (${shape.join(", ")},), }`.padEnd(117);
  return Buffer.concat([Buffer.from(`\x93NUMPY\x01\0\x76\0${header}\n`, "latin1"), Buffer.from(values.buffer)]);
}

export function npyOf(rows, values = Float64Array.from(rows.flat()), type = "<f8") {
  return npy(values, type, [rows.length, rows[0].length]);
}

/** A matrix in which neuron n is active in the frames n, n + 20, n + 40 and so on. */
export function blips(neurons, frames, height = (frame) => 10.5 + frame / 64) {
  return Array.from({ length: neurons }, (_, neuron) =>
    Array.from({ length: frames }, (_, frame) => (frame % 20 === neuron % 20 ? height(frame) : 0)),
  );
}

/** The start of Suite2p's pickled settings. */
export function pickledRate(rate) {
  const value = Buffer.from(Float64Array.of(rate).buffer).reverse();
  return Buffer.concat([
    Buffer.from("\x80\x04}\x94(\x8c\x03tau\x94K\x01\x8c\x02fs\x94G", "latin1"),
    value,
    Buffer.from("u."),
  ]);
}

function sheetXml(rows) {
  const cell = (value, place) => {
    if (value === null) return "";
    if (value instanceof Date) return `<c r="${place}" s="1"><v>${value.getTime() / 86_400_000 + 25_569}</v></c>`;
    if (typeof value === "number") return `<c r="${place}"><v>${value}</v></c>`;
    return `<c r="${place}" t="inlineStr"><is><t>${value}</t></is></c>`;
  };
  const lines = rows.map((row, at) => {
    return `<row r="${at + 1}">${row.map((value, column) => cell(value, "ABCDEF"[column] + (at + 1))).join("")}</row>`;
  });
  return `<worksheet><sheetData>${lines.join("")}</sheetData></worksheet>`;
}

/** A minimal workbook from rows by sheet name. */
export function xlsx(sheets) {
  const names = Object.keys(sheets);
  const schema = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  const entries = names.map((name, at) => `<sheet name="${name}" sheetId="${at + 1}" r:id="r${at}"/>`);
  const links = names.map(
    (_, at) => `<Relationship Id="r${at}" Type="${schema}/worksheet" Target="worksheets/s${at}.xml"/>`,
  );
  links.push(`<Relationship Id="styles" Type="${schema}/styles" Target="styles.xml"/>`);
  const files = {
    "xl/workbook.xml": `<workbook xmlns:r="${schema}"><sheets>${entries.join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${links.join("")}</Relationships>`,
    "xl/styles.xml": '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>',
    ...Object.fromEntries(names.map((name, at) => [`xl/worksheets/s${at}.xml`, sheetXml(sheets[name])])),
  };
  return zipSync(Object.fromEntries(Object.entries(files).map(([path, text]) => [path, strToU8(text)])));
}
