/** What the moves on molecules work with. */
import { EXCLUDED } from "../../../../process/partition.ts";
import type { PointTree } from "../../../../process/point-tree.ts";
import type { Blinking } from "./blinking.ts";
import type { Border } from "./border.ts";
import type { Grouping } from "./grouping.ts";
import type { LocalIntensity } from "./intensity.ts";
import type { Scatter } from "./scatter.ts";

export interface MoleculeParts {
  /** The index of the rows where they were measured, which never changes. */
  readonly rowTree: PointTree;
  readonly grouping: Grouping;
  readonly scatter: Scatter;
  readonly blinking: Blinking;
  readonly border: Border;
  readonly intensity: LocalIntensity;
}

/** The tiles around one, picked by a rule that looks at neither the molecules nor their labels. */
export interface Neighbourhood {
  tile: number;
  /** In standard deviations of a row's error. */
  reach: number;
  /** The tile's box, widened by that reach. */
  readonly box: Float64Array;
  /** The first `count` are some or all of the tiles that meet the box, its own among them. */
  tiles: Int32Array;
  count: number;
}

/** Whether a molecule may change at all: in a slab, one that reaches outside it or is in a frozen cluster may not. */
export function isFree({ grouping, intensity }: MoleculeParts, head: number): boolean {
  return intensity.labels[head] !== EXCLUDED && grouping.rowsElsewhere[head] === 0;
}
