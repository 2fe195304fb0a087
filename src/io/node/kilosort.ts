/** Reads a Kilosort or Phy folder as one row a spike. */
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import type { NamedCells, TableParts } from "../../data/assemble-table.ts";
import { numberCells } from "../../data/cells.ts";
import { InputError } from "../../data/errors.ts";
import { findColumn, guessColumn } from "../../data/find-column.ts";
import { decodeText } from "../encoding.ts";
import { parseNpy } from "../npy.ts";
import { readTable } from "../read-table.ts";

/** Phy's curated labels come before Kilosort's own. */
const labelFiles = ["cluster_group.tsv", "cluster_groups.csv", "cluster_KSLabel.tsv"];

/** params.py is Python, but it is only searched for an assignment of a number, never run. */
async function readSampleRate(folder: string): Promise<number> {
  const path = join(folder, "params.py");
  const advice = "Pass the samples a second with --sample-rate, such as --sample-rate 30000.";
  if (!existsSync(path)) throw new InputError(`${folder} has no params.py, so the sample rate is unknown. ${advice}`);
  const assignments = decodeText(await readFile(path), path).matchAll(/^[ \t]*sample_rate[ \t]*=([^#;\r\n]*)/gm);
  const value = [...assignments].at(-1)?.[1].trim();
  if (value === undefined) throw new InputError(`${path} gives no sample rate (sample_rate). ${advice}`);
  const rate = Number(value.replace(/^(?:np\.|numpy\.)?float\d*\((.*)\)$/, "$1").replaceAll("_", ""));
  if (rate > 0 && Number.isFinite(rate)) return rate;
  throw new InputError(`${path}: the sample rate "${value}" is not a positive number. ${advice}`);
}

async function readVector(path: string): Promise<ArrayLike<number | bigint>> {
  const { data, shape } = await parseNpy(await readFile(path), path);
  if (shape.filter((size) => size !== 1).length <= 1) return data;
  throw new InputError(`${path} has the shape (${shape.join(", ")}), but should hold one value for each spike.`);
}

async function readLabels(folder: string): Promise<Map<number, string> | undefined> {
  for (const path of labelFiles.map((file) => join(folder, file)).filter(existsSync)) {
    const bytes = await readFile(path);
    // Before any curation, Phy saves only the header.
    if (!/[\r\n]/.test(decodeText(bytes, path).trim())) continue;
    const table = await readTable(bytes, path);
    const ids = (guessColumn(table, ["cluster_id", "id"]) ?? findColumn(table, "1")).numbers();
    const labels = guessColumn(table, ["group", "KSLabel"]) ?? findColumn(table, "2");
    return new Map(Array.from(ids, (id, row) => [id, labels.text(row)]));
  }
  return undefined;
}

export async function readKilosort(folder: string, sampleRate: number | undefined): Promise<TableParts> {
  const timesPath = join(folder, "spike_times.npy");
  const unitsPath = ["spike_clusters.npy", "spike_templates.npy"].map((file) => join(folder, file)).find(existsSync);
  if (!unitsPath) throw new InputError(`${folder} has no spike_clusters.npy, which gives each spike's unit.`);
  const rate = sampleRate ?? (await readSampleRate(folder));
  const [samples, units] = [await readVector(timesPath), await readVector(unitsPath)];
  if (samples.length !== units.length) {
    throw new InputError(`${timesPath} has ${samples.length} spikes, but ${unitsPath} has ${units.length}.`);
  }
  const times = new Float64Array(samples.length);
  const neurons = new Int32Array(units.length);
  for (let spike = 0; spike < times.length; spike++) {
    times[spike] = Number(samples[spike]) / rate;
    neurons[spike] = Number(units[spike]);
  }
  const columns: NamedCells[] = [
    { name: "neuron", cells: numberCells(neurons) },
    { name: "time", cells: numberCells(times) },
  ];
  const labels = await readLabels(folder);
  if (labels) {
    columns.push({
      name: "label",
      cells: { length: times.length, text: (row) => labels.get(neurons[row]) || "unsorted" },
    });
  }
  return { columns, place: (row) => `spike ${row + 1}` };
}
