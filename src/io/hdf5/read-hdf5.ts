/** Opens an HDF5 file, and tells MATLAB's variables, an NWB recording and Picasso's localisations apart. */
import type * as H5 from "h5wasm";
import lzfPlugin from "h5wasm-plugins/plugins/libH5Zlzf.so?url&inline";
import type { TableParts } from "../../data/assemble-table.ts";
import { InputError } from "../../data/errors.ts";
import { blameFile } from "../byte-stream.ts";
import { matlabParts } from "../matlab/read-matlab.ts";
import { openVersion73 } from "../matlab/version-7-3.ts";
import type { ReadOptions } from "../read-options.ts";
import { datasetAt } from "./datasets.ts";
import { checkHeaps } from "./heaps.ts";
import { findUnitsTable, spikeParts } from "./nwb.ts";
import { localisationParts } from "./picasso.ts";

/** h5wasm's browser build, with files in memory, or its Node build, which reads only what it needs from disk. */
type Hdf5 = Pick<typeof H5, "File" | "ready">;

function partsOf(file: H5.File, name: string, options: ReadOptions): TableParts {
  const isMatlab = (key: string): boolean => "MATLAB_class" in ((file.get(key) as H5.Group | null)?.attrs ?? {});
  if (file.keys().some(isMatlab)) return matlabParts(openVersion73(file, name), name, options);
  const units = findUnitsTable(file, name, options.variable);
  if (units) return spikeParts(file, units, name, options);
  const locs = datasetAt(file, "locs", name);
  if (locs?.metadata.compound_type) return localisationParts(locs, name, file.attrs.picasso_format?.json_value);
  throw new InputError(
    `${name} is an HDF5 file without an NWB units table of sorted spikes, Picasso's table of localisations or MATLAB's variables.`,
  );
}

/**
 * Opens `path` in the file system that this build of h5wasm sees. HDF5 loads filters only from files, so that of LZF
 * is put in `scratch`, a folder of the same file system, if there is one.
 */
export async function readHdf5Path(
  hdf5: Hdf5,
  path: string,
  name: string,
  scratch: string | undefined,
  options: ReadOptions,
): Promise<TableParts> {
  const library = await hdf5.ready;
  // Without this the library prints its errors and carries on.
  library.activate_throwing_error_handler();
  if (scratch !== undefined) {
    const plugin = Uint8Array.from(atob(lzfPlugin.split(",")[1]), (byte) => byte.charCodeAt(0));
    library.FS.writeFile(`${scratch}/libH5Zlzf.so`, plugin);
  }
  return blameFile(name, "NWB, MATLAB or Picasso HDF5", () => {
    checkHeaps(library.FS, path);
    const file = new hdf5.File(path, "r");
    if (scratch !== undefined) library.insert_plugin_search_path(scratch, 0);
    try {
      return partsOf(file, name, options);
    } finally {
      if (scratch !== undefined) library.remove_plugin_search_path(0);
      file.close();
    }
  });
}

let filesOpened = 0;

export async function readHdf5(bytes: Uint8Array, name: string, options: ReadOptions): Promise<TableParts> {
  const hdf5 = await import("h5wasm");
  const { FS } = await hdf5.ready;
  const path = `/input-${filesOpened++}.h5`;
  FS.writeFile(path, bytes);
  try {
    return await readHdf5Path(hdf5, path, name, "/tmp", options);
  } finally {
    FS.unlink(path);
  }
}
