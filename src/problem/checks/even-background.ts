/**
 * Checks that an even background is so: over the window, along its even axes, or over the replicates. Each part's expected number of
 * background points is compared with its volume, or under a map with its exposure. Such a sum varies less than a Poisson count, so the test errs on the
 * quiet side.
 */

import { isScattered, showRatio } from "../../decide/background/default.ts";
import { tailOfF, withoutRim } from "../../decide/background/trend.ts";
import { extent, indices, mean, sum } from "../../math/arrays.ts";
import { type Box, isGeographic, wrapLongitude } from "../../process/axes.ts";
import { volumeBeside } from "../../process/backgrounds/bare.ts";
import { bareBoxesOf, isUneven } from "../../process/backgrounds/plan.ts";
import { type Domain, patternsOf, type Selection } from "../../process/dataset.ts";
import { visitCells } from "../../process/maps/cells.ts";
import { type Exposure, exposureOf } from "../../process/maps/exposure.ts";
import { CHECK_LEVEL } from "../../process/model-check.ts";
import { volumeWithin, type Window, windowTest } from "../../process/regions/window.ts";
import type { Check } from "./check.ts";

const NAME = "even background";
/** At most so many parts on at most so many axes, with at least so many background points in each. */
const PARTS = { most: 36, axes: 3, points: 10 };
/** Rates whose standard deviation beyond chance is a smaller share of their mean than this do no harm. */
const LEAST_VARIATION = 0.1;

interface Parts {
  readonly windows: readonly Window[];
  /** A row's part, or -1. */
  of(row: number): number;
}

interface Tally {
  readonly seen: number;
  readonly expected: number;
}

/** Only the `even` axes are divided. */
function blocksOf({ coordinates }: Selection, domain: Domain, even: readonly number[], points: number): Parts {
  const inner = even.length > 1 ? withoutRim(domain.box) : domain.box;
  const box = domain.box.map((range, d) => (even.includes(d) ? inner[d] : range));
  const dimensions = even.length;
  const along = Math.max(1, Math.floor(Math.min(PARTS.most, points / PARTS.points / 2) ** (1 / dimensions) + 1e-9));
  const blockAt = (index: number): Box =>
    box.map(([low, high], d) => {
      if (!even.includes(d)) return [low, high];
      const step = Math.floor(index / along ** even.indexOf(d)) % along;
      return [low + (step * (high - low)) / along, low + ((step + 1) * (high - low)) / along];
    });
  const onGlobe = isGeographic(domain.axes);
  return {
    windows: Array.from({ length: along ** dimensions }, (_, index) => ({ ...domain, box: blockAt(index) })),
    of(row) {
      let index = 0;
      for (let i = dimensions - 1; i >= 0; i--) {
        const d = even[i];
        const value = d === 0 && onGlobe ? wrapLongitude(coordinates[0][row], box[0][0]) : coordinates[d][row];
        const step = Math.floor((along * (value - box[d][0])) / (box[d][1] - box[d][0]));
        if (step < 0 || step >= along) return -1;
        index = index * along + step;
      }
      return index;
    },
  };
}

function plotsOf({ coordinates }: Selection, domain: Domain): Parts {
  const plots = (domain.gaps?.polygon ?? []).map((plot) => ({ ...domain, gaps: { ...domain.gaps, polygon: [plot] } }));
  const tests = plots.map((plot) => windowTest(plot));
  return {
    windows: plots,
    of(row) {
      const position = Float64Array.from(coordinates, (values) => values[row]);
      return tests.findIndex((contains) => contains(position));
    },
  };
}

/** The integral of the exposure over a part. */
function exposureWithin({ plan, surface }: Exposure, window: Window): number {
  let total = 0;
  visitCells(plan, window, (cell, volume) => {
    total += volume * (surface.heights[plan.sortOfCell[cell]] ?? 0);
  });
  return total;
}

function remedyFor(domain: Domain, isSpatial: boolean | undefined): string {
  const { replicates, axes } = domain;
  if (isScattered(domain)) return "Name each row's plot in a column, and give it with --replicate.";
  if (replicates) return "Give each its own rate with --background piecewise.";
  const rhythm = axes.some(({ kind }) => kind === "date") ? ", or daily or weekly for a rhythm" : "";
  return `Try --background smooth${rhythm}${isSpatial ? ", or give the observed region with --window" : ""}.`;
}

export const checkEvenBackground: Check = ({ selection, dataset, config }, { backgroundProbability, draws }) => {
  const { domain, rows, count, dullKind } = dataset;
  const { replicates } = domain;
  const isPartial = domain.masks || domain.patches || dataset.samplesSources;
  const even = domain.axes.flatMap((_, d) => (dullKind?.unevenAxes.includes(d) ? [] : [d]));
  const bare = bareBoxesOf(dataset);
  // Replicates differ by their events of the dull kind.
  const isShaped = dullKind ? replicates !== undefined || even.length === 0 : isUneven(dataset) && !bare;
  if (isShaped || config.backgroundRate === 0 || isPartial || (!replicates && even.length > PARTS.axes))
    return undefined;
  const hasOwnRates = dataset.pooling !== undefined && !dataset.maps && typeof config.backgroundRate === "object";
  if (hasOwnRates && even.length > PARTS.axes) return undefined;
  const exposure = exposureOf(dataset);
  exposure?.load(exposure.surface.effects.map((_, i) => mean(draws.flat().map(({ effects }) => effects?.[i] ?? 0))));
  const points = indices(count);
  const tally = (parts: Parts, own: ArrayLike<number>): Tally[] => {
    const volumes = parts.windows.map((window) =>
      exposure ? exposureWithin(exposure, window) : bare ? volumeBeside(bare, window) : volumeWithin(window),
    );
    const seen = new Float64Array(volumes.length);
    for (let i = 0; i < own.length; i++) {
      const part = backgroundProbability[own[i]] > 0 ? parts.of(rows[own[i]]) : -1;
      if (part >= 0) seen[part] += backgroundProbability[own[i]];
    }
    const rate = sum(seen) / sum(volumes);
    return volumes
      .map((volume, part) => ({ seen: seen[part], expected: rate * volume }))
      .filter(({ expected }) => expected >= PARTS.points);
  };
  const tallyWithin = (window: Domain, own: ArrayLike<number>): Tally[] => {
    let total = 0;
    for (let i = 0; i < own.length; i++) total += backgroundProbability[own[i]];
    return tally(
      isScattered(window) && !dullKind ? plotsOf(selection, window) : blocksOf(selection, window, even, total),
      own,
    );
  };
  // Each list is of parts that should have one rate.
  let lists: Tally[][];
  if (!replicates) lists = [tallyWithin(domain, points)];
  else if (hasOwnRates) {
    const members = replicates.labels.map((): number[] => []);
    for (const point of points) members[replicates.ofRow[rows[point]]].push(point);
    lists = members.map((own, k) => tallyWithin(replicates.patterns[k], own)).filter(({ length }) => length > 1);
  } else lists = [tally({ windows: replicates.regions, of: (row) => replicates.ofRow[row] }, points)];
  const counted = lists.flat();
  const freedom = counted.length - lists.length;
  if (freedom < 1) return undefined;
  const statistic = sum(counted.map(({ seen, expected }) => (seen - expected) ** 2 / expected));
  const pValue = tailOfF(statistic / freedom, freedom, Infinity);
  const variation = Math.sqrt(Math.max(0, statistic - freedom) / sum(counted.map(({ expected }) => expected)));
  const along = dullKind ? ` along ${even.map((d) => domain.axes[d].name).join(", ")}` : "";
  const between = hasOwnRates ? "parts of a replicate" : replicates ? "replicates" : `parts of the window${along}`;
  const where = between + (exposure ? ", given the maps," : "");
  if (pValue > CHECK_LEVEL || variation < LEAST_VARIATION) {
    return {
      name: NAME,
      passed: true,
      pValue,
      text: `The background's rate is alike in all ${where.replace(/,$/, "")}.`,
    };
  }
  const [lowest, highest] = extent(counted.map(({ seen, expected }) => seen / expected));
  const doubt = dullKind
    ? "so long clusters may have been taken for background. Fit a longer stretch, or compare with --even-along all."
    : `so clusters may stand in for the dense ones. ${exposure ? "A covariate may be missing, or its effect may not be log-linear." : remedyFor(hasOwnRates ? patternsOf(domain)[0] : domain, selection.isSpatial)}`;
  const text =
    `The model's background is even, but its rate differs between ${where} by a factor of ${showRatio(highest / lowest)}, ` +
    doubt;
  return { name: NAME, passed: false, pValue, text };
};
