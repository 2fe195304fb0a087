/** The settings that a cross-validation compares. */
import { InputError } from "../../data/errors.ts";
import { isRecord } from "../../data/records.ts";

/** The values to try for each config key, the simplest first. A nested key is written `covariance.dof`. */
export type Grid = Readonly<Record<string, readonly unknown[]>>;
/** One value for each key of a grid, nested as in a config. */
export type GridPoint = Record<string, unknown>;

const MOST_SETTINGS = 500;
/** Keys that count a model's parts. Fewer are simpler, in whatever order they were listed. */
const COUNTS = ["types", "warps"];
/** Keys on which the folds depend, or which all fits of a run share. */
const SHARED = ["window", "masks", "holdOut", "folds", "backend", "adapter", "threads"];

/** `base` with the value at a dotted key replaced. */
export function withValue(base: unknown, key: string, value: unknown): GridPoint {
  const [first, ...rest] = key.split(".");
  const record = isRecord(base) ? base : {};
  return { ...record, [first]: rest.length > 0 ? withValue(record[first], rest.join("."), value) : value };
}

/** Every combination as a list of dotted keys and values, simplest first: by the counts, then in the order given. */
export function expandGrid(grid: Grid): [string, unknown][][] {
  const entries = Object.entries(grid).sort(([a], [b]) => Number(COUNTS.includes(b)) - Number(COUNTS.includes(a)));
  let combinations: [string, unknown][][] = [[]];
  for (const [key, given] of entries) {
    if (!Array.isArray(given) || given.length === 0)
      throw new InputError(`The grid needs a list of values for "${key}".`);
    if (SHARED.includes(key.split(".")[0])) {
      throw new InputError(`The grid cannot vary "${key}": every setting is scored on the same folds, in one run.`);
    }
    const values = [...new Map(given.map((value) => [JSON.stringify(value), value])).values()];
    if (COUNTS.includes(key)) values.sort((a, b) => Number(a) - Number(b));
    if (combinations.length * values.length > MOST_SETTINGS) {
      throw new InputError(`The grid has more than ${MOST_SETTINGS} settings. List fewer values.`);
    }
    combinations = combinations.flatMap((chosen) =>
      values.map((value): [string, unknown][] => [...chosen, [key, value]]),
    );
  }
  return combinations;
}

/** A combination as `types=2 covariance.dof=5`. A map is shown by its name. */
export function nameSettings(combination: readonly [string, unknown][]): string {
  const show = (value: unknown): string => {
    const names = [value].flat().map((item) => (isRecord(item) ? item.name : undefined));
    if (names.length > 0 && names.every((name) => typeof name === "string")) return names.join("+");
    return typeof value === "string" ? value : JSON.stringify(value).slice(0, 60);
  };
  return combination.map(([key, value]) => `${key}=${show(value)}`).join(" ") || "as given";
}
