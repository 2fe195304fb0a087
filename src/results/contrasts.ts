/** Each replicate's own values, and the comparison of conditions. */
import type { Columns } from "../data/table.ts";
import { quantileOfSorted } from "../math/arrays.ts";
import { levelsOf, ratioName } from "../process/pooling/hierarchy.ts";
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

/** A quantity's column in `replicates.csv`. */
export function columnOfQuantity(quantity: string): string {
  return quantity.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

function quantitiesOf({ draws }: Evidence): string[] {
  return Object.keys(draws[0][0]?.variation ?? {});
}

/** For each quantity that differs between the replicates: each one's posterior median and 90% interval. */
export function ownValues(evidence: Evidence): Columns {
  const count = evidence.problem.dataset.pooling?.conditionOf.length ?? 0;
  const columns: Columns = {};
  for (const quantity of quantitiesOf(evidence)) {
    const levels = evidence.draws
      .flat()
      .flatMap(({ variation }) => (variation ? levelsOf(variation[quantity], count) : []));
    const values = Array.from({ length: count }, (_, replicate) =>
      Float64Array.from(levels, ({ shared, logFactors }) => shared[0] * Math.exp(logFactors[replicate])).sort(),
    );
    for (const [suffix, level] of Object.entries(LEVELS)) {
      columns[columnOfQuantity(quantity) + suffix] = Float64Array.from(values, (own) => quantileOfSorted(own, level));
    }
  }
  return columns;
}

/** The content of `contrasts.csv`, if the fit has conditions. */
export function contrastTable(evidence: Evidence): Columns | undefined {
  const [reference, ...others] = evidence.problem.dataset.pooling?.conditions ?? [];
  if (others.length === 0) return undefined;
  const rows = others.flatMap((condition) =>
    quantitiesOf(evidence).map((quantity): Contrast => {
      const ratios = Float64Array.from(
        evidence.records.flatMap(({ trace }) => trace[ratioName(quantity, condition)]),
      ).sort();
      const [ratio, ratio_q05, ratio_q95] = Object.values(LEVELS).map((level) => quantileOfSorted(ratios, level));
      const probability_greater = ratios.filter((each) => each > 1).length / ratios.length;
      return { quantity, condition, reference, ratio, ratio_q05, ratio_q95, probability_greater };
    }),
  );
  return Object.fromEntries(CONTRAST_COLUMNS.map((name) => [name, rows.map((row) => row[name])])) as Columns;
}

export function contrastsIn(table: Columns | undefined): Contrast[] {
  return Array.from(
    { length: table?.quantity.length ?? 0 },
    (_, row) => Object.fromEntries(CONTRAST_COLUMNS.map((name) => [name, table?.[name][row]])) as unknown as Contrast,
  );
}
