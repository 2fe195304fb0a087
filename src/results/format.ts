/** The versions of the result files and checkpoints, and what the settings of an earlier one meant. */
import type { Table } from "../data/table.ts";
import { chooseModel } from "../models/index.ts";
import type { Config } from "../problem/config.ts";
import { asReleased } from "../problem/released.ts";

export const FORMAT_VERSION = 3;

/**
 * Settings that give a stored run the rows, window and model that it was fitted with. `table` is needed only if the
 * settings do not name the model.
 */
export function settingsOfFormat<Settings extends Config>(version: number, stored: Settings, table?: Table): Settings {
  if (version > 1) return asReleased(stored, version);
  const shared = asReleased(stored, version);
  return { ...chooseModel(shared, table).formatOneSettings, ...shared };
}
