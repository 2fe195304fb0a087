/** Draws clusters with background, under any kernel. */
import type { Columns } from "../../data/table.ts";
import type { Random } from "../../math/random.ts";
import { domainOn, type Kernel } from "../../parts/kernel/kernel.ts";
import { type Axis, isGeographic, showCoordinates, sphereOf, volumeOf, wrapLongitude } from "../../process/axes.ts";
import type { Domain } from "../../process/dataset.ts";
import { Exposure } from "../../process/maps/exposure.ts";
import { planMaps } from "../../process/maps/plan.ts";
import type { MapSettings } from "../../process/maps/settings.ts";
import { readWindow, windowDimensions } from "../../process/regions/window.ts";
import type { ProcessSettings } from "../../process/settings.ts";
import { simulatePoints } from "../../process/simulate.ts";
import { simulateRepeats } from "./repeats/simulate.ts";
import type { GaussianSettings } from "./settings.ts";
import { Space } from "./space.ts";
import { hasHeavyTails } from "./tails/settings.ts";
import { errorColumns, errorsToLend, SIMULATED_DOF } from "./tails/simulate.ts";

/** The paper's two-dimensional process, in each unit of volume. `variance` is that of a typical cluster. */
const PLACES = { events: 20, background: 200, weightShape: 9, weightRate: 0.3, variance: 2.5e-4 };
/** Where time has a factor of its own, the whole window is the unit. */
const TIMED = { events: 20, background: 200, weightShape: 2, weightRate: 0.05, variance: 0.016 ** 2, span: 100 };
/** The unit of length of `PLACES` on the globe. */
const GEOGRAPHIC_UNIT_KM = 1000;
/** With `edges: "correct"`, events lie up to this many typical widths outside the window, and a whole length before it. */
const MARGIN = 10;

/** `time` is the last axis, unless `coords` places it elsewhere. */
function axesOf({ coords, covariance, dimensions, geographic, sky, window }: GaussianSettings, time?: string): Axis[] {
  const stated = dimensions ?? coords?.length ?? (window && windowDimensions(window));
  const scaleRows = Array.isArray(covariance?.scale) ? covariance.scale.length : 2;
  const count = stated === undefined ? scaleRows : stated - (time === undefined ? 0 : 1);
  const usual = [...(sky ? ["ra", "dec"] : geographic ? ["longitude", "latitude"] : ["x", "y"]), "z"];
  const unnamed = Array.from({ length: count }, (_, d) => coords?.[d] ?? (count <= 3 ? usual[d] : `x${d + 1}`));
  const names = time === undefined ? unnamed : [...new Set([...(coords ?? unnamed), time])];
  const hasDates = /"\d{4}-/.test(JSON.stringify(window ?? []));
  return names.map((name, d): Axis => {
    if (name === time) return { name, kind: hasDates ? "date" : "number" };
    if (d >= 2 || !(geographic || sky)) return { name, kind: "number" };
    return { name, kind: d === 0 ? "longitude" : "latitude", ...(sky && { isSky: true }) };
  });
}

function times<Scale>(scale: Scale, factor: number): Scale {
  return (Array.isArray(scale) ? scale.map((entry) => times(entry, factor)) : Number(scale) * factor) as Scale;
}

export function simulateGaussian(
  kernel: Kernel<GaussianSettings>,
  settings: GaussianSettings & ProcessSettings & MapSettings,
  random: Random,
): Columns {
  const time = kernel.wanted(settings).length > 1 ? (settings.time ?? "time") : undefined;
  const defaults = time === undefined ? PLACES : TIMED;
  const axes = axesOf(settings, time);
  const usual = axes.map(({ name, kind }): [number, number] => [
    0,
    name === time ? TIMED.span : kind === "number" ? 1 : 9,
  ]);
  const { box, gaps } = readWindow(settings.window ?? usual, axes);
  const window: Domain = { axes, box, gaps, parentBox: box, observedVolume: volumeOf(box, axes) };
  const places = axes.flatMap(({ name }, d) => (name === time ? [] : [d]));
  const units =
    time === undefined || places.length === 0
      ? places.map((d) => (axes[d].kind === "number" ? 1 : GEOGRAPHIC_UNIT_KM))
      : [...new Space(domainOn(window, places)).units];
  const dof = settings.covariance?.dof ?? places.length + 3;
  const likeness = dof - places.length + 1;
  const shared = settings.covariance?.scale ?? units.map((unit) => defaults.variance * likeness * unit ** 2);
  const scale = times(shared, (settings.own?.factors.width ?? 1) ** 2);
  const widthAlong = (d: number): number => {
    const row = typeof scale === "number" ? scale : scale[d];
    return Math.sqrt((Array.isArray(row) ? row[d] : row) / likeness);
  };
  const parentBox = box.map(([low, high], d): [number, number] => {
    if (settings.edges === "correct" && axes[d].name === time) return [low - (high - low), high];
    const margin =
      settings.edges === "correct" && axes[d].kind === "number" ? MARGIN * widthAlong(places.indexOf(d)) : 0;
    return [low - margin, high + margin];
  });
  const domain = { ...window, parentBox };
  const none = new Int32Array(0);
  const errors = errorsToLend(settings, axes, (d) => widthAlong(Math.max(0, places.indexOf(d))));
  const tailDof = settings.tailDof ?? (hasHeavyTails(settings) ? SIMULATED_DOF : undefined);
  // A simulation has no data to choose by.
  const type = settings.covariance?.type === "auto" ? "full" : settings.covariance?.type;
  const dataset = kernel.prepare(
    { axes, errors, coordinates: axes.map(() => new Float64Array(0)) },
    { domain, rows: none, heldOutRows: none },
    { ...settings, time, tailDof, covariance: { ...settings.covariance, type, dof, scale } },
  );
  const unitVolume = time === undefined ? units.reduce((a, b) => a * b, 1) : window.observedVolume;
  const rates = {
    ...defaults,
    eventRate: defaults.events / unitVolume,
    backgroundRate: defaults.background / unitVolume,
  };
  const maps = planMaps(settings, domain);
  const model = kernel.create(dataset, random);
  const { coordinates, clusters, marks } = simulatePoints(
    model,
    domain,
    settings,
    rates,
    random,
    maps && new Exposure(maps, domain),
  );
  if (isGeographic(axes)) coordinates[0] = coordinates[0].map((value) => wrapLongitude(value, sphereOf(axes[0]).west));
  if (time === undefined && (settings.repeats === "on" || (settings.sources && settings.repeats !== "off"))) {
    return simulateRepeats({ coordinates, clusters }, domain, widthAlong(0), settings, random);
  }
  const columns = axes.map((axis, d) => [axis.name, showCoordinates(coordinates[d], axis)]);
  return {
    ...Object.fromEntries(columns),
    ...errorColumns(settings, { axes, errors }, marks, random),
    cluster: clusters,
  };
}
