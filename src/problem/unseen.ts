/** How many events and points that are not in the data a chain will have to hold, under the rates that it starts with. */
import { InputError } from "../data/errors.ts";
import { volumeOf } from "../process/axes.ts";
import type { Domain } from "../process/dataset.ts";
import { exposureOf, meanExposure } from "../process/maps/exposure.ts";
import { PartitionPrior, startingRates } from "../process/partition-prior.ts";
import { coverOf } from "../process/regions/margin.ts";
import { volumeWithin } from "../process/regions/window.ts";
import { startingValue } from "../process/settings.ts";
import type { Job } from "./problem.ts";

export interface Unseen {
  readonly events: number;
  readonly points: number;
  /** Which settings to change, if there are too many. */
  readonly advice: string;
}

/** A sweep draws them all anew, so beyond this many, or this many for each point of the data, no fit would end. */
const MOST = { count: 20e6, perPoint: 100 };

const ADVICE = {
  margin: 'Check that "edgeMargin" is in the units of the data: a few widths of a cluster are enough.',
  empty: "They are mostly events without offspring, which only the rjmcmc sampler holds. Choose another sampler.",
  rates:
    "Check that the stated rates and weights are in the units of the data, or leave them out to have them learned.",
};

function rounded(count: number): string {
  return count < 1e15 ? Number(count.toPrecision(2)).toLocaleString("en-US") : count.toPrecision(2);
}

export function describeUnseen({ events, points }: Unseen): string {
  const counts = [events >= 1 && `${rounded(events)} events`, points >= 1 && `${rounded(points)} points`];
  return `These settings imply up to ${counts.filter(Boolean).join(" and ")} beyond those in the data`;
}

/** The margins' volume as a multiple of the window's. Those that are yet to be measured are at most as wide as it. */
function marginShare(domain: Domain): number {
  if (!domain.correction) return 0;
  const margins = domain.correction.margins ?? (domain.patternBox ?? domain.box).map(([low, high]) => high - low);
  return Math.max(0, coverOf(domain, margins).volume / volumeWithin(domain) - 1);
}

/** Throws if they are past all reason. */
export function expectUnseen({ dataset, config }: Job): Unseen {
  const { count, domain, startingSize } = dataset;
  const { axes, box, correction, observedVolume } = domain;
  const volume = volumeWithin(domain);
  const prior = new PartitionPrior(config, volume, startingRates(config, volume, count / 2, startingSize));
  const { eventRate, weightShape, weightRate } = prior.rates;
  const occupied = eventRate * prior.exposure;
  const meanSize = Math.max(1, ((weightShape || 1) / weightRate) * (volume / prior.exposure));
  // Margins that are measured hold little, unless the rates ask for more events than the data have points.
  const spilling = correction?.margins ? occupied : Math.max(0, occupied - count);
  const inMargins = spilling && spilling * marginShare(domain);
  const hidden = Math.max(0, 1 - observedVolume / volume);
  const imputed = inMargins + hidden * occupied;
  // One cluster is enough to show a weight that the data cannot hold down.
  const offspring = correction || hidden > 0 ? Math.max(0, weightShape / (1 + weightRate) - count) : 0;
  const backgroundRate = startingValue(config.backgroundRate, count / 2 / volume);
  const isBoxDrawn = domain.masks || domain.patches;
  const background = isBoxDrawn ? Math.max(0, backgroundRate * volumeOf(box, axes) * hidden - count) : 0;
  const empty = config.sampler === "rjmcmc" ? Math.max(0, eventRate * volume - count) * (1 + marginShare(domain)) : 0;
  const exposure = exposureOf(dataset);
  const thinned = exposure ? (count / 2) * (exposure.level / meanExposure(exposure.plan) - 1) : 0;
  const points = imputed * meanSize + offspring + background + thinned;
  const isMargin = correction?.margins && occupied <= count && offspring === 0;
  const advice = ADVICE[empty > points ? "empty" : isMargin ? "margin" : "rates"];
  const unseen = { events: imputed + empty, points, advice };
  if (unseen.events + unseen.points <= Math.max(MOST.count, MOST.perPoint * count)) return unseen;
  throw new InputError(`${describeUnseen(unseen)}, which is too many to sample. ${unseen.advice}`);
}
