/** Turns simulated sources into the rows that an instrument would record of them. */
import { InputError } from "../../../data/errors.ts";
import type { Columns } from "../../../data/table.ts";
import { indices } from "../../../math/arrays.ts";
import type { Random } from "../../../math/random.ts";
import { isGeographic } from "../../../process/axes.ts";
import { type Window, windowTest } from "../../../process/regions/window.ts";
import { OUTLIER_VARIANCE } from "./molecules/scatter.ts";
import { NO_COLUMN, type PointRepeatSettings } from "./settings.ts";

const DEFAULT_ROWS = 4;
/** The default error, as a share of a typical cluster's width. */
const ERROR_SHARE = 0.3;
/** The standard deviation of the logarithm of a row's uncertainty. */
const UNCERTAINTY_SPREAD = 0.3;
/** A molecule starts in any of these frames. It is seen in the very next with this chance, or else after a dark spell. */
const RECORDING = { frames: 10_000, nextChance: 0.8, meanDarkSpell: 100 };
const MOST_ROWS = 50_000_000;

/** The number of failures before a success of this chance. */
function drawGeometric(chance: number, random: Random): number {
  return Math.floor(Math.log(random.uniform()) / Math.log1p(-chance));
}

/** The rows that fall in the window, in order of frame or shuffled, with their true `cluster` and `source`. */
export function simulateRepeats(
  { coordinates, clusters }: { readonly coordinates: readonly Float64Array[]; readonly clusters: Int32Array },
  window: Window,
  clusterWidth: number,
  settings: PointRepeatSettings,
  random: Random,
): Columns {
  const { axes } = window;
  const {
    rows = DEFAULT_ROWS,
    error = ERROR_SHARE * clusterWidth,
    errorShape,
    unevenShare = 0,
    outlierShare = 0,
    kind,
  } = settings.sources ?? {};
  if (kind === "molecules" && isGeographic(axes)) {
    throw new InputError('Molecules cannot be simulated in longitude and latitude. Use "sources": {"kind": "places"}.');
  }
  if (rows * clusters.length > MOST_ROWS) {
    throw new InputError(
      `These settings give about ${(rows * clusters.length).toPrecision(2)} rows; the limit is ${MOST_ROWS}.`,
    );
  }
  const isScattered = (kind ?? "molecules") === "molecules" && !isGeographic(axes);
  const { frame: frameName = "frame", uncertainty: uncertaintyName = "uncertainty" } = settings;
  const hasFrames = isScattered && frameName !== NO_COLUMN;
  const hasUncertainties = isScattered && uncertaintyName !== NO_COLUMN;
  const counts = clusters.map(() => 1 + drawGeometric(1 / rows, random));
  const most = counts.reduce((a, b) => a + b, 0);
  const positions = axes.map(() => new Float64Array(most));
  const [sources, frames, uncertainties] = [new Int32Array(most), new Int32Array(most), new Float64Array(most)];
  const isInWindow = windowTest(window);
  const position = new Float64Array(axes.length);
  const dimness = new Float64Array(axes.length);
  const drawDimness = (): number => (errorShape ? 1 / Math.sqrt(random.gamma(errorShape, errorShape)) : 1);
  let count = 0;
  for (let source = 0; source < clusters.length; source++) {
    dimness.fill(drawDimness());
    if (unevenShare > 0 && random.uniform() < unevenShare) dimness.set(axes.map(drawDimness));
    let frame = 1 + random.integer(RECORDING.frames);
    for (let i = 0; i < counts[source]; i++) {
      const uncertainty = error * (hasUncertainties ? Math.exp(UNCERTAINTY_SPREAD * random.normal()) : 1);
      const spread = isScattered
        ? uncertainty * (random.uniform() < outlierShare ? Math.sqrt(OUTLIER_VARIANCE) : 1)
        : 0;
      for (let d = 0; d < axes.length; d++)
        positions[d][count] = position[d] = coordinates[d][source] + dimness[d] * spread * random.normal();
      [sources[count], frames[count], uncertainties[count]] = [source, frame, uncertainty];
      if (isInWindow(position)) count++;
      frame += 1 + (random.uniform() < RECORDING.nextChance ? 0 : drawGeometric(1 / RECORDING.meanDarkSpell, random));
    }
  }
  const order = indices(count);
  random.shuffle(order);
  if (hasFrames) order.sort((a, b) => frames[a] - frames[b]);
  const arrange = (values: ArrayLike<number>): Float64Array => Float64Array.from(order, (row) => values[row]);
  return {
    ...Object.fromEntries(axes.map(({ name }, d) => [name, arrange(positions[d])])),
    ...(hasFrames && { [frameName]: order.map((row) => frames[row]) }),
    ...(hasUncertainties && { [uncertaintyName]: arrange(uncertainties) }),
    cluster: order.map((row) => clusters[sources[row]]),
    source: order.map((row) => sources[row] + 1),
  };
}
