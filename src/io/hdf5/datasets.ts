/** Finds and reads the datasets of an HDF5 file. */
import type * as H5 from "h5wasm";
import { InputError } from "../../data/errors.ts";
import { checkTableSize } from "../../data/limits.ts";

/** The registered numbers of deflate, shuffle, Fletcher-32, szip, n-bit, scale-offset and LZF. */
const readableFilters = [1, 2, 3, 4, 5, 6, 32000];

/** The library reports a missing path on standard error, so each step is looked for first. */
function entryAt(root: H5.Group, path: string): unknown {
  let entry: unknown = root;
  for (const key of path.split("/")) {
    const group = entry as H5.Group | undefined;
    entry = group?.type === "Group" && group.keys().includes(key) ? group.get(key) : undefined;
  }
  return entry;
}

/** The names in a group, or none if there is no such group. */
export function keysAt(root: H5.Group, path: string): string[] {
  const group = entryAt(root, path) as H5.Group | undefined;
  return group?.type === "Group" ? group.keys() : [];
}

/** The dataset with so many dimensions, if there is one. `name` is the file's. */
export function datasetAt(root: H5.Group, path: string, name: string, dimensions: number = 1): H5.Dataset | undefined {
  const dataset = entryAt(root, path) as H5.Dataset | undefined;
  if (dataset?.type !== "Dataset" || dataset.shape?.length !== dimensions) return undefined;
  checkTableSize(dataset.shape[0], dataset.shape[1] ?? 1, name);
  checkFilters(dataset, name);
  return dataset;
}

export function checkFilters({ filters, path }: H5.Dataset, name: string): void {
  const filter = filters.find(({ id }) => !readableFilters.includes(id));
  if (!filter) return;
  throw new InputError(
    `${name}: ${path.replace(/^\/+/, "")} is compressed with HDF5 filter ${filter.id} (${filter.name.split(";")[0]}), which cannot be read. ` +
      "Save it with gzip or LZF, as h5repack -f GZIP=4 does.",
  );
}

/** A dataset's values, row by row. */
export function valuesAt(
  root: H5.Group,
  path: string,
  name: string,
  dimensions: number = 1,
): ArrayLike<unknown> | undefined {
  const dataset = datasetAt(root, path, name, dimensions);
  return dataset?.shape?.[0] === 0 ? [] : (dataset?.value as ArrayLike<unknown> | undefined);
}
