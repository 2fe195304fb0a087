/** Reads the units table of a Neurodata Without Borders file as one row a spike. */
import type * as H5 from "h5wasm";
import type { NamedCells, TableParts } from "../data/assemble-table.ts";
import { numberCells } from "../data/cells.ts";
import { InputError } from "../data/errors.ts";
import { checkLimit } from "../data/limits.ts";
import { blameFile } from "./byte-stream.ts";

/** h5wasm's browser build, with files in memory, or its Node build, which reads only what it needs from disk. */
type Hdf5 = Pick<typeof H5, "File" | "Dataset" | "Group" | "ready">;

/** NWB has no standard column for a unit's quality; these are what the common exporters write. */
const labelColumns = ["quality", "label", "KSLabel", "ks_label", "kilosort2_label", "cluster_quality"];

function unitColumn(hdf5: Hdf5, units: H5.Group, key: string, name: string): ArrayLike<unknown> | undefined {
  const dataset = units.keys().includes(key) ? units.get(key) : undefined;
  if (!(dataset instanceof hdf5.Dataset) || dataset.shape?.length !== 1) return undefined;
  checkLimit("rows", dataset.shape[0], name);
  return dataset.shape[0] === 0 ? [] : (dataset.value as ArrayLike<unknown>);
}

function spikeParts(hdf5: Hdf5, file: H5.File, name: string): TableParts {
  const units = file.keys().includes("units") ? file.get("units") : undefined;
  if (!(units instanceof hdf5.Group)) {
    throw new InputError(`${name} is an HDF5 file without an NWB units table, so it holds no sorted spikes.`);
  }
  const [ids, times, index] = ["id", "spike_times", "spike_times_index"].map((key) =>
    unitColumn(hdf5, units, key, name),
  );
  if (!ids || !times || !index) throw new InputError(`${name}: the units table has no spike times.`);
  const ends = Array.from(index, Number);
  const isOrdered = ends.every((end, unit) => end >= (ends[unit - 1] ?? 0));
  if (ends.length !== ids.length || !isOrdered || (ends.at(-1) ?? 0) !== times.length) {
    throw new InputError(`${name} is damaged: spike_times_index does not match the units and their spike times.`);
  }
  const unitOf = new Int32Array(times.length);
  for (const [unit, end] of ends.entries()) unitOf.fill(unit, ends[unit - 1] ?? 0, end);
  const perSpike = (texts: readonly string[]): NamedCells["cells"] => ({
    length: unitOf.length,
    text: (row) => texts[unitOf[row]],
  });

  const notes: string[] = [];
  let neurons = Array.from(ids, String);
  if (new Set(neurons).size < neurons.length) {
    neurons = neurons.map((_, unit) => String(unit));
    notes.push("The units' ids repeat, so the units are numbered from 0 in the table's order.");
  }
  const silent = ends.filter((end, unit) => end === (ends[unit - 1] ?? 0)).length;
  if (silent > 0) notes.push(`No spikes in ${silent} of the ${ends.length} units.`);
  const columns: NamedCells[] = [
    { name: "neuron", cells: perSpike(neurons) },
    { name: "time", cells: numberCells(times as ArrayLike<number>) },
  ];
  const labels = labelColumns
    .map((key) => unitColumn(hdf5, units, key, name))
    .find((found) => found?.length === ids.length);
  if (labels)
    columns.push({ name: "label", cells: perSpike(Array.from(labels, (label) => String(label) || "unsorted")) });
  return { columns, notes, place: (row) => `spike ${row + 1} (unit ${neurons[unitOf[row]]})` };
}

/** Opens `path` in the file system that this build of h5wasm sees. */
export async function readNwbPath(hdf5: Hdf5, path: string, name: string): Promise<TableParts> {
  // Without this the library prints its errors and carries on.
  (await hdf5.ready).activate_throwing_error_handler();
  return blameFile(name, "NWB", () => {
    const file = new hdf5.File(path, "r");
    try {
      return spikeParts(hdf5, file, name);
    } finally {
      file.close();
    }
  });
}

let filesOpened = 0;

export async function readNwb(bytes: Uint8Array, name: string): Promise<TableParts> {
  const hdf5 = await import("h5wasm");
  const { FS } = await hdf5.ready;
  const path = `/input-${filesOpened++}.nwb`;
  FS.writeFile(path, bytes);
  try {
    return await readNwbPath(hdf5, path, name);
  } finally {
    FS.unlink(path);
  }
}
