/**
 * Finds the depths that a catalogue gives where it could not measure one, such as 10 or 33 km. As they stand, those
 * rows would form a thin sheet. Each is fitted at a depth drawn from the measured ones, alike for every chain and seed.
 */
import { readsAsOf } from "../../data/reader-version.ts";
import { indices, quantileOfSorted } from "../../math/arrays.ts";
import { Random } from "../../math/random.ts";
import type { Reasons, Selection } from "../../process/dataset.ts";
import type { GaussianSettings } from "./settings.ts";

const DEPTH = /(^|[^a-z])(hypo|focal)?dep(th)?(km|m)?($|[^a-z])/i;
/** A default holds so many rows and this share of them, and this many times those of the depths beside it, beyond chance. */
const PILE = { rows: 8, share: 0.003, height: 2.5, neighbours: 3 };
const LEAST_MEASURED = 20;
/** This share of the measured depths at each end is never drawn, as it may hold strays. */
const TRIM = 0.01;
const STREAM = -3;

function findDefaults(depths: Float64Array): number[] {
  const counts = new Map<number, number>();
  for (const depth of depths.toSorted()) counts.set(depth, (counts.get(depth) ?? 0) + 1);
  const values = [...counts.keys()];
  const meanCount = (others: number[]): number =>
    others.reduce((total, other) => total + (counts.get(other) ?? 0), 0) / others.length;
  return values.filter((value, i) => {
    const count = counts.get(value) ?? 0;
    if (count < Math.max(PILE.rows, PILE.share * depths.length)) return false;
    const beside = values
      .slice(Math.max(0, i - PILE.neighbours), i + 1 + PILE.neighbours)
      .filter((other) => other !== value);
    // Where some depths are rounded to whole numbers, each of those is a pile.
    const usual = Math.max(meanCount(beside), meanCount([value - 1, value + 1]));
    return count >= PILE.height * usual + 4 * Math.sqrt(usual);
  });
}

/** `recorded` is the selection before any rounding was undone. */
export function withMeasuredDepths<Chosen extends Selection>(
  selection: Chosen,
  recorded: Selection,
  settings: GaussianSettings & { readonly readerVersion?: number },
  remarks: Reasons,
): { selection: Chosen; settings: GaussianSettings } {
  const axis = recorded.axes.findIndex(({ name }) => DEPTH.test(name));
  const { defaultDepths: stated } = settings;
  if (axis < 0 || stated === "none" || (!stated && !readsAsOf(3, settings))) return { selection, settings: {} };
  const depths = recorded.coordinates[axis];
  const defaults = stated ?? findDefaults(depths);
  const unmeasured = indices(depths.length).filter((row) => defaults.includes(depths[row]));
  const spread = selection.coordinates[axis].slice();
  const measured = spread.filter((_, row) => !defaults.includes(depths[row])).sort();
  if (unmeasured.length === 0 || measured.length < LEAST_MEASURED)
    return { selection, settings: { defaultDepths: "none" } };

  const random = new Random(STREAM, 0);
  for (const row of unmeasured) spread[row] = quantileOfSorted(measured, TRIM + (1 - 2 * TRIM) * random.uniform());
  const evidence =
    `${unmeasured.length} rows have a depth of exactly ${defaults.join(" or ")}, as a catalogue gives where it measured ` +
    "none. Each is fitted at a depth drawn at random from the others, so it seldom joins a cluster that is thin in depth.";
  const override = { defaultDepths: "none", coords: null };
  if (!stated) remarks.decisions.push({ key: "defaultDepths", value: defaults, evidence, override });
  const coordinates = selection.coordinates.with(axis, spread);
  return { selection: { ...selection, coordinates }, settings: { defaultDepths: defaults } };
}
