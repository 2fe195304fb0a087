/** Opens a results folder. */
import { createReadStream, existsSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../data/errors.ts";
import { postable } from "../results/postable.ts";
import { readResults } from "../results/reader.ts";
import type { FitResult } from "../results/result.ts";
import { readWhole } from "./disk.ts";
import { checkpointOf } from "./folder.ts";
import { placesOf } from "./run-inputs.ts";
import { openRun } from "./saved-run.ts";

/** The paths of the data that were fitted in `folder`, as far as its checkpoint tells. */
export function dataOf(folder: string): string[] {
  try {
    const { manifest, checkpoint } = openRun(folder);
    return placesOf(manifest.input, checkpoint);
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

/** The result that was written to `folder`. It needs neither the input file nor the checkpoint. */
export async function openResults(folder: string): Promise<FitResult> {
  const describe = (name: string): string => join(folder, name);
  const locate = (name: string): string => {
    if (existsSync(describe(name))) return describe(name);
    if (!existsSync(folder)) throw new InputError(`Cannot read ${folder}: no such folder.`);
    const advice = checkpointOf(folder) ? `"neyman resume" finishes the fit` : "it is not the results folder of a fit";
    throw new InputError(`${folder} has no ${name}: ${advice}.`);
  };
  const result = await readResults({
    describe,
    bytes: (name) => readWhole(locate(name)),
    stream: (name) => createReadStream(locate(name), { highWaterMark: 1 << 18 }),
  });
  return postable(result);
}
