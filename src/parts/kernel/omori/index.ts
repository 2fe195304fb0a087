/** The factor in time of clusters that start at once and decay. */
import { findColumn } from "../../../data/find-column.ts";
import { readsAsOf } from "../../../data/reader-version.ts";
import { MOST_UNCUT } from "../../../process/cutoffs.ts";
import { ownBoxesOf } from "../../../process/dataset.ts";
import type { Feature } from "../../../process/limits.ts";
import { timeKind } from "../axis-factor.ts";
import type { FactorKind } from "../factor.ts";
import { chooseTimeAndMagnitude, NO_MAGNITUDE, wantsOmori } from "./columns.ts";
import { START } from "./decay.ts";
import { DecayPrior, EXPONENT, MOST_DELAY } from "./decay-prior.ts";
import { OmoriFactor, type OmoriSpec } from "./factor.ts";
import { linksToMainshocks } from "./mainshocks.ts";
import { memberColumns } from "./members.ts";
import type { OmoriSettings } from "./settings.ts";

const LEAST_DELAY = 1e-7;
/** A power law reaches every later time, so only distance keeps an event from a tile. Time divides what lies close together. */
const TILE_SCALE = 0.003;
/** A simulation has no rows to learn from, and takes these unless it is told others. */
const SIMULATED = { exponent: EXPONENT.median, delay: 5e-4 };

/** Rounded times tie, and would shrink a learned delay to nothing. So it is at least half their smallest step. */
function leastDelayOf(times: Float64Array): number {
  let step = Infinity;
  times.sort();
  for (let i = 1; i < times.length; i++) if (times[i] > times[i - 1]) step = Math.min(step, times[i] - times[i - 1]);
  return Math.min(MOST_DELAY / 4, Math.max(LEAST_DELAY, step / 2));
}

const alongTime = timeKind("omori");

export const omoriKind: FactorKind<OmoriSettings, OmoriSpec> = {
  ...alongTime,
  isWanted: wantsOmori,
  select: chooseTimeAndMagnitude,
  prepare(selection, observation, settings) {
    const dataset = alongTime.prepare(selection, observation, settings);
    const { box, correction } = dataset.domain;
    const usual = dataset.count === 0 ? SIMULATED : undefined;
    const [[origin, end]] = box;
    const isCorrected = correction || settings.edges === "correct";
    const spec: OmoriSpec = {
      ...dataset.factors[0],
      hasOnset: true,
      // A checkpoint's labels are in the order of its tiles.
      ...(readsAsOf(3, settings) && { tileScale: TILE_SCALE }),
      magnitudeColumn: settings.magnitude === NO_MAGNITUDE ? undefined : settings.magnitude,
      exponent: settings.omoriExponent ?? usual?.exponent,
      delay: settings.omoriDelay ? settings.omoriDelay / (end - origin) : usual?.delay,
      leastDelay: leastDelayOf(dataset.positions.slice(0, dataset.count)),
      ...(settings.sequenceStarts === "background" && { isBrisk: true }),
      start: isCorrected ? START.corrected : START.ignored,
      openings: isCorrected ? undefined : ownBoxesOf(dataset.domain)?.map(([[low]]) => (low - origin) / (end - origin)),
    };
    return { ...dataset, factors: [spec], needsCutoffs: dataset.count > MOST_UNCUT };
  },
  create: (spec, dataset, tree, random) => new OmoriFactor(new DecayPrior(spec, random), spec, dataset, tree),
  tabulate(fit, table) {
    const { magnitudeColumn } = fit.spec;
    return memberColumns(fit, magnitudeColumn === undefined ? undefined : findColumn(table, magnitudeColumn));
  },
  link(fit, table, patterns) {
    const { magnitudeColumn } = fit.spec;
    return magnitudeColumn === undefined ? [] : linksToMainshocks(fit, findColumn(table, magnitudeColumn), patterns);
  },
  names: ({ time = "onset" }) => ({
    title: "clusters with Omori decay",
    decay: { exponent: "omoriExponent", delay: "omoriDelay" },
    // The time of an event is its onset, and its extent sums up its widths.
    minorColumns: new RegExp(`^sd_|^largest_row$${time === "onset" ? "" : `|^${time.replace(/\W/g, "\\$&")}$`}`),
  }),
};

export const OMORI_CLUSTERS: Feature<OmoriSettings> = {
  name: "Omori clusters",
  isIn: ({ settings }) => settings.timeShape === "omori",
};
