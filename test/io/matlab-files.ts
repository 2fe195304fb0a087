// Writes MAT-files from plain values: a number, text, `matrix(rows)`, `sparse(rows)`, a list (a cell) or an object (a struct).
import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import { hdf5File } from "./hdf5-files.ts";

function byColumns(rows) {
  return (rows[0] ?? []).flatMap((_, column) => rows.map((row) => row[column]));
}

export function matrix(rows) {
  return { tag: "numbers", shape: [rows.length, rows[0]?.length ?? 0], values: byColumns(rows) };
}

export function sparse(rows) {
  const [places, values, starts] = [[], [], [0]];
  for (let column = 0; column < rows[0].length; column++) {
    for (const [place, row] of rows.entries()) if (row[column] !== 0 && places.push(place)) values.push(row[column]);
    starts.push(places.length);
  }
  return { tag: "sparse", shape: [rows.length, rows[0].length], places, values, starts };
}

export function structs(records) {
  return { tag: "structs", shape: [1, records.length], records, fields: Object.keys(records[0]) };
}

export const table = { tag: "table" };

function tagged(value) {
  if (typeof value === "number") return matrix([[value]]);
  if (typeof value === "string")
    return { tag: "text", shape: [1, value.length], values: Array.from(value, (one) => one.charCodeAt(0)) };
  if (Array.isArray(value)) return { tag: "cell", shape: [value.length, 1], items: value };
  return value.tag ? value : structs([value]);
}

/** The file that `save -v7` makes, or `-v6` if it is not packed. */
export function level5(variables, { isPacked = true, isLittle = true } = {}) {
  const bytesOf = (values) => {
    const bytes = Buffer.from(values.buffer);
    const size = values.BYTES_PER_ELEMENT;
    return isLittle || size === 1 ? bytes : bytes[`swap${8 * size}`]();
  };
  const element = (type, values) => {
    const bytes = ArrayBuffer.isView(values) ? bytesOf(values) : Buffer.from(Buffer.concat(values));
    const isSmall = bytes.length > 0 && bytes.length <= 4;
    const tag = bytesOf(isSmall ? Uint32Array.of((bytes.length << 16) | type) : Uint32Array.of(type, bytes.length));
    return Buffer.concat([tag, bytes, Buffer.alloc(-(tag.length + bytes.length) & 7)]);
  };
  const text = (words) => element(1, new TextEncoder().encode(words));
  const array = (plain, name = "") => {
    const value = tagged(plain);
    const flags = (code) => element(6, Uint32Array.of(code, 0));
    const of = (code, ...parts) =>
      element(14, [flags(code), element(5, Int32Array.from(value.shape)), text(name), ...parts]);
    if (value.tag === "table") return element(14, [flags(17), text(name), text("MCOS"), text("table"), array(1)]);
    if (value.tag === "text") return of(4, element(4, Uint16Array.from(value.values)));
    if (value.tag === "cell") return of(1, ...value.items.map((item) => array(item)));
    if (value.tag === "structs") {
      const { fields, records } = value;
      const names = text(fields.map((field) => field.padEnd(32, "\0")).join(""));
      return of(
        2,
        element(5, Int32Array.of(32)),
        names,
        ...records.flatMap((one) => fields.map((key) => array(one[key]))),
      );
    }
    // MATLAB stores doubles that are small whole numbers as bytes.
    const areBytes = value.values.every((number) => Number.isInteger(number) && number >= 0 && number < 256);
    const data = areBytes ? element(2, Uint8Array.from(value.values)) : element(9, Float64Array.from(value.values));
    if (value.tag === "numbers") return of(6, data);
    return of(5, element(5, Int32Array.from(value.places)), element(5, Int32Array.from(value.starts)), data);
  };
  const parts = Object.entries(variables).flatMap(([name, value]) => {
    if (!isPacked) return [array(value, name)];
    const packed = deflateSync(array(value, name));
    return [bytesOf(Uint32Array.of(15, packed.length)), packed];
  });
  return Buffer.concat([
    Buffer.from("MATLAB 5.0 MAT-file".padEnd(124)),
    bytesOf(Uint16Array.of(0x100, 0x4d49)),
    ...parts,
  ]);
}

/** The file that `save -v7.3` makes. */
export function version73(variables) {
  const entries = {};
  let count = 0;
  const referred = (value) => {
    const path = `#refs#/${count++}`;
    put(path, value);
    return path;
  };
  function put(path, plain) {
    const value = tagged(plain);
    const shape = value.shape?.toReversed();
    const of = (MATLAB_class, more = {}) => ({ attributes: { MATLAB_class, ...more } });
    if (value.tag === "table")
      entries[path] = { data: Uint32Array.of(1, 2), ...of("table", { MATLAB_object_decode: 3 }) };
    else if (shape.includes(0)) entries[path] = { data: Uint32Array.of(0, 0), ...of("double", { MATLAB_empty: 1 }) };
    else if (value.tag === "numbers") entries[path] = { data: Float64Array.from(value.values), shape, ...of("double") };
    else if (value.tag === "text") entries[path] = { data: Uint16Array.from(value.values), shape, ...of("char") };
    else if (value.tag === "cell") entries[path] = { references: value.items.map(referred), shape, ...of("cell") };
    else if (value.tag === "sparse") {
      entries[path] = of("double", { MATLAB_sparse: value.shape[0] });
      entries[`${path}/data`] = { data: Float64Array.from(value.values) };
      entries[`${path}/ir`] = { data: BigUint64Array.from(value.places, BigInt) };
      entries[`${path}/jc`] = { data: BigUint64Array.from(value.starts, BigInt) };
    } else {
      entries[path] = of("struct");
      for (const key of value.fields) {
        if (value.records.length === 1) put(`${path}/${key}`, value.records[0][key]);
        else entries[`${path}/${key}`] = { references: value.records.map((one) => referred(one[key])), shape };
      }
    }
  }
  for (const [name, value] of Object.entries(variables)) put(name, value);
  return Buffer.concat([Buffer.from("MATLAB 7.3 MAT-file".padEnd(512)), readFileSync(hdf5File(entries))]);
}
