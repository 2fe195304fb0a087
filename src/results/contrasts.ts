/** Each replicate's own values, and the comparison of conditions. */
import type { Columns } from "../data/table.ts";
import { quantileOfSorted, sum } from "../math/arrays.ts";
import type { PosteriorDraw } from "../process/parameters.ts";
import { levelsOf, ratioName } from "../process/pooling/hierarchy.ts";
import type { Pooling } from "../process/pooling/settings.ts";
import { kindOfShare } from "../process/pooling/varying.ts";
import type { Evidence } from "./evidence.ts";

export interface Contrast {
  readonly quantity: string;
  readonly condition: string;
  readonly reference: string;
  /** The posterior median of the condition's typical value over the reference's, with its 90% interval. */
  readonly ratio: number;
  readonly ratio_q05: number;
  readonly ratio_q95: number;
  readonly probability_greater: number;
}

const CONTRAST_COLUMNS: readonly (keyof Contrast)[] = [
  ...(["quantity", "condition", "reference"] as const),
  ...(["ratio", "ratio_q05", "ratio_q95", "probability_greater"] as const),
];
const LEVELS = { "": 0.5, _q05: 0.05, _q95: 0.95 };

const OF_KIND = "eventRate_";

/** The kind of event, such as a type of sequence, whose rate a quantity is. */
export function kindOfRate(quantity: string): string | undefined {
  return quantity.startsWith(OF_KIND) ? quantity.slice(OF_KIND.length) : undefined;
}

/** A quantity's column in `replicates.csv`. */
export function columnOfQuantity(quantity: string): string {
  return quantity.replace(/^[^_]+/, (stem) => stem.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`));
}

/** In one draw: each quantity's value in each replicate, and then in each condition's typical one. */
function valuesIn(
  { rates, variation = {} }: PosteriorDraw,
  { conditions, conditionOf }: Pooling,
): Map<string, Float64Array> {
  const values = new Map<string, Float64Array>();
  const shares = new Map<string, Float64Array>();
  const length = conditionOf.length + conditions.length;
  for (const [name, saved] of Object.entries(variation)) {
    const [shared] = levelsOf(saved, conditionOf.length).shared;
    const own = saved.slice(0, length).map((log) => shared * Math.exp(log));
    const kind = kindOfShare(name);
    if (kind === undefined) values.set(name, own);
    else shares.set(kind, own);
  }
  const totals = Float64Array.from({ length }, (_, i) => sum(Array.from(shares.values(), (own) => own[i])));
  const eventRates = values.get("eventRate");
  for (const [kind, own] of shares) {
    values.set(
      OF_KIND + kind,
      own.map((share, i) => ((eventRates?.[i] ?? rates.eventRate) * share) / totals[i]),
    );
  }
  return values;
}

/** For each quantity that differs between the replicates, its `valuesIn` each whole draw. */
function drawnValues({ problem: { dataset }, draws }: Evidence): [string, Float64Array[]][] {
  const { pooling } = dataset;
  const all = pooling ? draws.flat().map((draw) => valuesIn(draw, pooling)) : [];
  return Array.from(all[0]?.keys() ?? [], (quantity) => [quantity, all.flatMap((each) => each.get(quantity) ?? [])]);
}

/** Each replicate's posterior median and 90% interval of those quantities. */
export function ownValues(evidence: Evidence): Columns {
  const count = evidence.problem.dataset.pooling?.conditionOf.length ?? 0;
  const columns: Columns = {};
  for (const [quantity, draws] of drawnValues(evidence)) {
    const values = Array.from({ length: count }, (_, r) => Float64Array.from(draws, (draw) => draw[r]).sort());
    for (const [suffix, level] of Object.entries(LEVELS)) {
      columns[columnOfQuantity(quantity) + suffix] = Float64Array.from(values, (own) => quantileOfSorted(own, level));
    }
  }
  return columns;
}

/** The content of `contrasts.csv`, if the fit has conditions. A ratio that the trace has is taken from all its draws. */
export function contrastTable(evidence: Evidence): Columns | undefined {
  const { conditions: [reference, ...others] = [], conditionOf = [] } = evidence.problem.dataset.pooling ?? {};
  if (others.length === 0) return undefined;
  const drawn = drawnValues(evidence);
  const rows = others.flatMap((condition, c) =>
    drawn.map(([quantity, draws]): Contrast => {
      const traced = evidence.records.flatMap(({ trace }) => trace[ratioName(quantity, condition)] ?? []);
      const ofDraw = (draw: Float64Array): number => draw[conditionOf.length + 1 + c] / draw[conditionOf.length];
      const ratios = Float64Array.from(traced.length > 0 ? traced : draws.map(ofDraw)).sort();
      const [ratio, ratio_q05, ratio_q95] = Object.values(LEVELS).map((level) => quantileOfSorted(ratios, level));
      const probability_greater = ratios.filter((each) => each > 1).length / ratios.length;
      return { quantity, condition, reference, ratio, ratio_q05, ratio_q95, probability_greater };
    }),
  );
  return Object.fromEntries(CONTRAST_COLUMNS.map((name) => [name, rows.map((row) => row[name])])) as Columns;
}

/** Says what is not compared, since that may hide a difference. */
export function sharedNotes(evidence: Evidence): string[] {
  const { dataset, selection, config } = evidence.problem;
  if ((dataset.pooling?.conditions.length ?? 0) < 2) return [];
  const varying = evidence.draws[0][0]?.variation ?? {};
  const left = [
    ...(selection.isSpatial && !varying.width ? ["All replicates have the same typical width in this fit."] : []),
    ...(config.backgroundRate !== 0 && !varying.backgroundRate
      ? ["The background's rate is not compared, as it is fixed or not even."]
      : []),
  ];
  return left.length > 0 ? [left.join(" ")] : [];
}

export function contrastsIn(table: Columns | undefined): Contrast[] {
  return Array.from(
    { length: table?.quantity.length ?? 0 },
    (_, row) => Object.fromEntries(CONTRAST_COLUMNS.map((name) => [name, table?.[name][row]])) as unknown as Contrast,
  );
}
