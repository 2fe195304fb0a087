/** What a report shows of the exposure and the covariates: a picture of each, and its effect in words. */
import { extent } from "../../math/arrays.ts";
import { shownBox } from "../../predict/site.ts";
import type { Axis, Box } from "../../process/axes.ts";
import { valuesOn } from "../../process/maps/cells.ts";
import { type MapPlan, UNSEEN } from "../../process/maps/plan.ts";
import { cellFinder, type Raster, spannedAxes } from "../../process/maps/raster.ts";
import { rastersOf } from "../../process/maps/settings.ts";
import { nounsOf } from "../../process/outputs.ts";
import type { FitResult } from "../../results/result.ts";
import { shorten, showNumber } from "../plots/format.ts";
import { MAP_LEVELS, type ShownMap } from "./types.ts";
import { verdictOn } from "./verdicts.ts";

const MOST_MAPS = 12;
/** Along each axis of a picture. */
const MOST_CELLS = 220;
const MOST_OPENING_EFFECTS = 4;
const NAME_LENGTH = 60;

/** The map's cells that meet a range of the window, or as many wider ones as a picture may have. */
function cellsWithin(map: Raster, i: number, [low, high]: Box[number], { kind }: Axis): [Box[number], number] {
  const [from, to] = map.window[i];
  const turn = kind === "longitude" ? 360 * Math.round((low + high - from - to) / 720) : 0;
  const step = (to - from) / map.cells[i];
  const [first, last] = [Math.floor((low - from - turn) / step), Math.ceil((high - from - turn) / step)];
  if (last - first > MOST_CELLS) return [[low, high], MOST_CELLS];
  return [[from + turn + first * step, from + turn + last * step], last - first];
}

/** `seen` has the map's values in the observed part of the window, which set the scale. */
function pictureOf(
  map: Raster,
  seen: Float64Array,
  { summary: { axes }, problem }: FitResult,
): Omit<ShownMap, "name" | "effects"> {
  const window = shownBox(problem);
  const spanned = spannedAxes(map, axes);
  const shown = [...new Set([...spanned.toSorted(), ...axes.keys()])].slice(0, 2).sort();
  const along = shown.map((d) =>
    spanned.includes(d) ? cellsWithin(map, spanned.indexOf(d), window[d], axes[d]) : ([window[d], 1] as const),
  );
  const [box, cells] = [along.map(([range]) => range), along.map(([, count]) => count)];
  const ends = extent(seen);
  const present = map.categories && [...new Set(seen)].sort((a, b) => a - b);
  const find = cellFinder(map, axes);
  const position = window.map(([low, high]) => (low + high) / 2);
  const levels = new Uint8Array(cells[0] * (cells[1] ?? 1)).map((_, cell) => {
    const places = [cell % cells[0], Math.floor(cell / cells[0])];
    for (const [i, d] of shown.entries())
      position[d] = box[i][0] + ((places[i] + 0.5) * (box[i][1] - box[i][0])) / cells[i];
    const value = map.values[find(position)] ?? Number.NaN;
    const share = Math.max(0, Math.min(1, (value - ends[0]) / (ends[1] - ends[0] || 1)));
    const level = present ? present.indexOf(value) : Math.round(share * (MAP_LEVELS - 1));
    return level >= 0 ? level : MAP_LEVELS;
  });
  const categories = present?.map((code) => shorten(map.categories?.[code] ?? "", NAME_LENGTH));
  return { axes: shown, box, cells, levels, ends, categories, isSlice: spanned.length > 2 };
}

/** The factor on the density for a rise of `step` in a term. */
function showFactor(result: FitResult, term: string, step: number, than: string): string {
  const name = `effect_${term}`;
  const factorOf = (effect: number | null | undefined): number => Math.exp(step * (effect ?? Number.NaN));
  const scalar = result.summary.posterior[name];
  if (!scalar) return `${showNumber(factorOf(result.config.effects?.[term]))} times as dense${than} (fixed).`;
  const [factor, low, high] = [scalar.mean, scalar.q05, scalar.q95].map(factorOf);
  const { status = "settled" } = verdictOn(name, result) ?? {};
  // An end that is near 1 must not be rounded onto it.
  const gap = Math.min(Math.abs(low - 1), Math.abs(high - 1));
  const digits = Math.max(3, Math.min(6, 1 - Math.floor(Math.log10(gap))));
  const interval = `90% interval ${showNumber(low, digits)} to ${showNumber(high, digits)}`;
  const doubt = low <= 1 && high >= 1 ? ", so there is no clear effect" : "";
  return `${showNumber(factor, digits)} times as dense${than} (${interval}${status === "settled" ? "" : `, ${status}`})${doubt}.`;
}

function effectsOf({ name, categories }: Raster, seen: Float64Array, result: FitResult): string[] {
  const { point, source } = nounsOf(result.problem);
  const subject = `${result.points.source ? source : point}s are`;
  const short = (text: string): string => shorten(text, NAME_LENGTH);
  if (categories) {
    const [first, ...others] = [...new Set(seen)].sort((a, b) => a - b).map((code) => categories[code]);
    return others.map(
      (other) =>
        `Where ${short(name)} is ${short(other)}, ${subject} ${showFactor(result, `${name}_${other}`, 1, ` as where it is ${short(first)}`)}`,
    );
  }
  // A round step, well within the values that the window has.
  const [least, most] = extent(seen);
  const step = Number(`1e${Math.floor(Math.log10((most - least) / 2))}`);
  return [`Where ${short(name)} is higher by ${showNumber(step)}, ${subject} ${showFactor(result, name, step, "")}`];
}

function seenValues(map: Raster, plan: MapPlan, axes: readonly Axis[]): Float64Array {
  return valuesOn(plan, map, axes).filter((_, cell) => plan.sortOfCell[cell] !== UNSEEN);
}

export function mapContent(result: FitResult, omissions: string[]): ShownMap[] | undefined {
  const { axes } = result.summary;
  const plan = result.problem.dataset.maps;
  if (!plan) return undefined;
  const { exposure, covariates } = rastersOf(result.config, axes);
  const maps = exposure ? [exposure, ...covariates] : covariates;
  if (maps.length > MOST_MAPS) omissions.push(`Only the first ${MOST_MAPS} of the ${maps.length} maps are drawn.`);
  return maps.slice(0, MOST_MAPS).map((map) => {
    const seen = seenValues(map, plan, axes);
    return {
      name: shorten(map.name, NAME_LENGTH),
      ...pictureOf(map, seen, result),
      effects: map === exposure ? undefined : effectsOf(map, seen, result),
    };
  });
}

/** The opening's paragraph on the covariates. */
export function effectAnswer(maps: readonly ShownMap[] = []): string | undefined {
  const effects = maps.flatMap(({ effects = [] }) => effects);
  if (effects.length === 0) return undefined;
  const hasSeveral = maps.filter(({ effects }) => effects).length > 1;
  return [
    ...effects.slice(0, MOST_OPENING_EFFECTS),
    ...(effects.length > MOST_OPENING_EFFECTS ? ["The section on maps has further effects."] : []),
    hasSeveral
      ? "Each effect compares places that are alike on the other maps. It is an association, and need not be a cause."
      : "This is an association, and need not be a cause.",
  ].join(" ");
}
