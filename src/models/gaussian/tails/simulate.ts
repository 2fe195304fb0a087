/** The known errors of simulated rows. */

import { isInMilliarcseconds, MILLIARCSECONDS_PER_DEGREE } from "../../../data/coordinates/sky.ts";
import type { Columns } from "../../../data/table.ts";
import type { Random } from "../../../math/random.ts";
import type { Axis } from "../../../process/axes.ts";
import { noteOfMark } from "../../../process/cluster-model.ts";
import type { Selection } from "../../../process/dataset.ts";
import { errorNames } from "./errors.ts";
import type { TailSettings } from "./settings.ts";

/** The degrees of freedom of simulated heavy tails, unless they are given. */
export const SIMULATED_DOF = 3;
/** A row's errors are a typical cluster's widths times one of `count` factors, spread evenly in the logarithm. */
const FACTORS = { count: 1000, least: 1 / 4, most: 3 };

/** Errors for offspring to borrow. */
export function errorsToLend(
  { errors }: TailSettings,
  axes: readonly Axis[],
  widthAlong: (axis: number) => number,
): Selection["errors"] {
  const names = errorNames(errors, axes);
  if (!names.some(Boolean)) return undefined;
  const { count, least, most } = FACTORS;
  const factors = Float64Array.from({ length: count }, (_, i) => least * (most / least) ** ((i + 0.5) / count));
  return names.map((name, d) => (name ? factors.map((factor) => factor * widthAlong(d)) : undefined));
}

/** The columns of errors. An offspring's mark says which of the `lenders` it has them from, and the background picks any. */
export function errorColumns(
  settings: TailSettings,
  { axes, errors }: Pick<Selection, "axes" | "errors">,
  marks: Int32Array,
  random: Random,
  lenders?: Int32Array,
): Columns {
  if (!errors) return {};
  const count = lenders?.length ?? FACTORS.count;
  const rows = marks.map((mark) => (mark < 0 ? noteOfMark(mark) : random.integer(count)));
  const columns = errorNames(settings.errors, axes).flatMap((name, d) => {
    const own = errors[d];
    if (!name || !own) return [];
    const unit = isInMilliarcseconds(name, axes[d].name) ? MILLIARCSECONDS_PER_DEGREE : 1;
    return [[name, Float64Array.from(rows, (row) => unit * own[lenders?.[row] ?? row])]];
  });
  return Object.fromEntries(columns);
}
