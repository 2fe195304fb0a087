/**
 * Keeps the model of a run or a result of format 1 or 2. Those stored no spec, so their guesses are made again, with
 * the settings that make them come out as they did. The values here are frozen.
 */
import type { Table } from "../data/table.ts";
import { chooseModel } from "../models/index.ts";
import type { Config } from "../problem/config.ts";

const FORMAT_ONE: Config = {
  readerVersion: 1,
  repeats: "off",
  strays: "keep",
  outline: "extent",
  background: "uniform",
};
const FORMAT_ONE_BY_MODEL = new Map<string, Config>([
  ["gaussian", { rounding: "off", covariance: { tilt: false } }],
  ["sequences", { screen: false }],
  ["documents", { standingTopics: false, mostWordConcentration: 1e6 }],
]);

const FORMAT_TWO_BY_MODEL = new Map<string, Config>([
  ["gaussian", { evenAlong: ["all"], covariance: { tilt: false }, sources: { unevenShare: 0, losesRows: false } }],
  ["sequences", { populationBursts: false }],
]);

/** In format 2, molecules went with no time, mask or hold-out, and not with the parallel sampler. */
const WITHOUT_MOLECULES = new Map<string, Config>([["gaussian", { frame: "none", uncertainty: "none" }]]);

/** Stored settings, with those that all models need to mean what they did. They are enough to read the data. */
export function asReleased<Settings extends Config>(stored: Settings, version: number): Settings {
  if (version > 2) return stored;
  if (version < 2) return { ...FORMAT_ONE, ...stored };
  return { readerVersion: 2, ...(stored.replicate && { replicateLayout: "strips", pooling: "complete" }), ...stored };
}

/** Pinned settings fill in what the stored ones leave out, within a group of settings too. */
function withPinned<Settings extends Config>(pinned: Config, stored: Settings): Settings {
  const groups = (["covariance", "sources"] as const).filter((key) => pinned[key]);
  return {
    ...pinned,
    ...stored,
    ...Object.fromEntries(groups.map((key) => [key, { ...pinned[key], ...stored[key] }])),
  };
}

/** With those of the run's own model too. `table` is needed only if the settings do not name the model. */
export function settingsOfFormat<Settings extends Config>(
  version: number,
  stored: Settings,
  table?: Table,
  isCv: boolean = false,
): Settings {
  const shared = asReleased(stored, version);
  if (version > 2) return shared;
  const { name } = chooseModel(shared, table);
  if (version === 1) return withPinned({ ...FORMAT_ONE_BY_MODEL.get(name) }, shared);
  const hadNoMolecules = isCv || stored.time || stored.holdOut || stored.masks?.length || stored.sampler === "parallel";
  const pinned = { ...FORMAT_TWO_BY_MODEL.get(name), ...(hadNoMolecules && WITHOUT_MOLECULES.get(name)) };
  return withPinned(pinned, shared);
}
