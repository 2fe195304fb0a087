// Writes HDF5 files in a process of its own, so that the filters it loads are not there for the reader under test.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { serialize } from "node:v8";
import { scratchFolder } from "./support.ts";

const WRITER = `
import { readFileSync } from "node:fs";
import { deserialize } from "node:v8";
import * as hdf5 from "h5wasm/node";
import { install_local_plugins } from "h5wasm-plugins";
install_local_plugins(await hdf5.ready);
const file = new hdf5.File(process.argv[1], "w");
for (const [path, { columns, references, attributes = {}, ...dataset }] of Object.entries(deserialize(readFileSync(0)))) {
  const keys = path.split("/");
  const name = keys.pop();
  const group = keys.reduce((parent, key) => (parent.keys().includes(key) ? parent.get(key) : parent.create_group(key)), file);
  const records = columns && new Map(Object.entries(columns).map(([key, values]) => [key, values.slice()]));
  const data = records ?? references?.map((target) => file.get(target).create_reference()) ?? dataset.data?.slice();
  const entry = data ? group.create_dataset({ name, ...dataset, data }) : name ? group.create_group(name) : file;
  for (const [key, value] of Object.entries(attributes)) entry.create_attribute(key, value);
}
file.close();
`;

/**
 * Datasets by path, each with h5wasm's options, with `columns` for a table of records, or with `references` to earlier
 * paths. An entry with only `attributes` is a group, and the empty path is the root.
 */
export function hdf5File(datasets) {
  const path = join(scratchFolder(), "data.h5");
  execFileSync(process.execPath, ["--input-type=module", "--eval", WRITER, path], { input: serialize(datasets) });
  return path;
}
