/** What an exposure or covariates change in a fit: its default window, background and priors, and the rows to fit. */
import { InputError } from "../data/errors.ts";
import type { Table } from "../data/table.ts";
import type { Observation, Reasons, Selection } from "../process/dataset.ts";
import { Exposure, meanExposure, mostLevel } from "../process/maps/exposure.ts";
import { MAPS } from "../process/maps/limits.ts";
import { type MapPlan, planMaps, UNSEEN } from "../process/maps/plan.ts";
import type { MapSettings } from "../process/maps/settings.ts";
import type { RegionSettings } from "../process/regions/settings.ts";
import { type ProcessSettings, resolvePriors } from "../process/settings.ts";
import { countRows, leaveOut } from "./window/left-out.ts";
import { MOST_CORRECTED_DIMENSIONS } from "./window/observe.ts";

export interface Exposed {
  /** Without the rows where nothing can be seen. */
  readonly observation: Observation;
  readonly settings: MapSettings;
  readonly maps?: { readonly plan: MapPlan; readonly sortOfRow: Int32Array };
}

/** With more rows, edges cut a smaller share of the clusters, and correcting them under a map is slow. */
const MOST_CORRECTED_ROWS = 2000;

/**
 * An outline around the points would cut away the very places that they avoid. And a cluster that an edge cuts looks as
 * if a map had thinned it, so edges are corrected even in a default window.
 */
export function windowUnderMaps(
  { axes, coordinates, rows }: Selection,
  settings: MapSettings & RegionSettings,
): RegionSettings {
  if (!MAPS.isIn({ settings, axes }) || settings.window) return {};
  const corrects = axes.length <= MOST_CORRECTED_DIMENSIONS && (rows ?? coordinates[0]).length <= MOST_CORRECTED_ROWS;
  return { outline: settings.outline ?? "extent", ...(corrects && { edges: settings.edges ?? "correct" }) };
}

function showNumber(value: number): number {
  return Number(value.toPrecision(3));
}

export function decideExposure(
  table: Table,
  { coordinates }: Selection,
  observation: Observation,
  settings: MapSettings & RegionSettings,
  remarks: Reasons,
): Exposed {
  const { domain, rows, heldOutRows, leftOut = [] } = observation;
  const plan = planMaps(settings, domain);
  if (!plan) return { observation, settings: {} };
  const exposure = new Exposure(plan, domain);
  if (exposure.level > mostLevel(plan, rows.length)) {
    throw new InputError(
      `The maps make the highest intensity ${showNumber(exposure.level / meanExposure(plan))} times the mean, which is ` +
        "too uneven to sample. Use larger cells, or a window without the emptiest parts.",
    );
  }
  const sortOfRow = new Int32Array(table.rowCount);
  const position = new Float64Array(coordinates.length);
  for (const row of [...rows, ...heldOutRows]) {
    for (let d = 0; d < position.length; d++) position[d] = coordinates[d][row];
    sortOfRow[row] = exposure.sortAt(position, domain.replicates?.ofRow[row] ?? 0);
  }
  const unseen = [...sortOfRow.keys()].filter((row) => sortOfRow[row] === UNSEEN);
  const reason = "lie where a map has no data or the exposure is 0";
  if (2 * unseen.length > rows.length + heldOutRows.length) {
    throw new InputError(`${table.name}: ${countRows(unseen.length)}, most of them, ${reason}. Is a map turned round?`);
  }
  if (unseen.length > 0) {
    remarks.warnings.push(`Left out the rows that ${reason}: ${unseen.length}, first ${table.locate(unseen[0])}.`);
  }
  if (!domain.correction && settings.edges === undefined) {
    remarks.notes.push(
      "Clusters that the window's edge cuts can bias a fit with maps. Give --edges correct to allow for them.",
    );
  }
  const isOpen = settings.exposure && settings.exposureUnit === undefined;
  if (isOpen) {
    const at = plan.unit === 1 ? "an exposure of 1" : `the window's mean exposure, ${showNumber(plan.unit)}`;
    const evidence = `Cluster weights and the background rate are stated for ${at}.`;
    remarks.decisions.push({ key: "exposureUnit", value: plan.unit, evidence, override: { exposureUnit: null } });
  }
  const isSeen = (row: number): boolean => sortOfRow[row] !== UNSEEN;
  return {
    observation: {
      domain,
      rows: rows.filter(isSeen),
      heldOutRows: heldOutRows.filter(isSeen),
      leftOut: [...leftOut, ...leaveOut(table, unseen, reason)],
    },
    settings: isOpen ? { exposureUnit: plan.unit } : {},
    maps: { plan, sortOfRow },
  };
}

/** The default priors are those of a fit without maps at the mean exposure, so its unit changes nothing. */
export function priorsUnderMaps(settings: ProcessSettings, count: number, plan: MapPlan): ProcessSettings {
  const { backgroundRate, weightRate } = resolvePriors(settings, count, plan.volume);
  if (settings.weightRate !== undefined || typeof weightRate === "number") return { backgroundRate };
  return { backgroundRate, weightRate: { ...weightRate, rate: weightRate.rate / meanExposure(plan) } };
}
