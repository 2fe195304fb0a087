/** Works out the observed region, and which rows are fitted. */
import { InputError } from "../../data/errors.ts";
import type { Table } from "../../data/table.ts";
import { indices } from "../../math/arrays.ts";
import { showCoordinate, volumeOf } from "../axes.ts";
import type { Observation, Selection } from "../dataset.ts";
import { extentOf, isWithin, readBox } from "./box.ts";
import type { RegionSettings } from "./settings.ts";

/** Returns the settings that it filled in too. */
export function observe(
  table: Table,
  selection: Selection,
  settings: RegionSettings,
): { observation: Observation; settings: RegionSettings } {
  const { axes, coordinates } = selection;
  const rows = selection.rows ?? indices(table.rowCount);
  const box = settings.window ? readBox(settings.window, axes) : extentOf(coordinates, axes, rows);
  axes.forEach((axis, d) => {
    const row = settings.window && rows.find((row) => !isWithin(coordinates[d][row], box[d], axis));
    if (row === undefined) return;
    const [value, low, high] = [coordinates[d][row], ...box[d]].map((x) => showCoordinate(x, axis));
    throw new InputError(`${table.locate(row)}: ${axis.name} is ${value}, outside the window's ${low} to ${high}.`);
  });
  const observedVolume = volumeOf(box, axes);
  if (!(observedVolume > 1e-250 && observedVolume < 1e250)) {
    throw new InputError(
      `${table.name}: the window's volume, ${observedVolume}, is out of range. Rescale the coordinates.`,
    );
  }
  return {
    observation: { domain: { axes, box, parentBox: box, observedVolume }, rows, heldOutRows: new Int32Array(0) },
    settings: { window: settings.window ?? box.map(([low, high]) => [low, high]), edges: settings.edges ?? "ignore" },
  };
}
