// Public data sets and exact posteriors live beside the checkout, in ../shared, and are never committed.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const folder = fileURLToPath(new URL("../../../shared", import.meta.url));

/** The path of a shared file. Without the folder it skips the calling test, or fails it when CI is set. */
export function sharedPath(context, ...parts) {
  if (!existsSync(folder)) {
    if (process.env.CI) throw new Error("CI needs the reference data in ../shared.");
    context.skip("needs the reference data in ../shared");
  }
  return join(folder, ...parts);
}
