/**
 * Population bursts: events of a dull kind, in which all neurons fire at once in their usual shares. Their spikes count
 * as background, whose rate is
 *
 *     λ0(t) = b(t) + Σ w N(t | τ, σ²),
 *
 * where b is the background without them. A burst lies within one stretch of the recording, and ends 5 σ from τ.
 */
import type { Box } from "../../../process/axes.ts";
import type { BackgroundSettings } from "../../../process/backgrounds/settings.ts";
import type { Reasons } from "../../../process/dataset.ts";
import type { ProcessSettings } from "../../../process/settings.ts";
import type { Range, Recording } from "../dataset.ts";
import { leastWidth } from "../search/scale.ts";
import type { SequenceSettings } from "../settings.ts";

/** Plain data. Times are since the recording's `origin`. */
export interface PopulationPlan {
  readonly origin: number;
  /** The stretches of the window, in order. */
  readonly stretches: Box;
  /** The range of the typical σ. No burst is narrower than its low end. */
  readonly widths: Range;
  /** The typical w is at least `least`, and at least `forRootWidth` √σ. It may be `ratio` times that. */
  readonly weights: { readonly least: number; readonly forRootWidth: number; readonly ratio: number };
  /** The gamma prior of the expected number of bursts in the window. */
  readonly count: { readonly shape: number; readonly rate: number };
  /** The rounds of births, deaths and walks in each sweep. */
  readonly rounds: number;
}

export interface PopulationDataset {
  readonly population?: PopulationPlan;
}

/**
 * Faint bursts are all but a Poisson process, and their number would mean nothing. So the typical burst has this many
 * spikes, and stands this many standard deviations above the mean rate.
 */
const TYPICAL = { leastSpikes: 5, leastDeviations: 3.5, ratio: 50 };
/** Most likely none, but the thousandth costs no more than the tenth. Otherwise a template would imitate them for less. */
const COUNT = { shape: 0.1, rate: 0.01 };
/** What outlasts both a sequence and this many spikes is left to the steps of the shared gain. */
const WIDEST_IN_SPIKES = 20;

/** Whether there are population bursts: by default, unless the settings say what the background is. */
export function choosePopulationBursts(
  given: SequenceSettings & ProcessSettings & BackgroundSettings,
  remarks: Reasons,
): boolean {
  const { populationBursts, background, backgroundRate, prior } = given;
  if (populationBursts !== undefined) return populationBursts;
  if (background !== undefined || backgroundRate !== undefined || prior === "dirichlet-process") return false;
  remarks.decisions.push({
    key: "populationBursts",
    value: true,
    evidence: "Where all neurons fire at once in no order, that is a population burst and counts as background.",
    override: { populationBursts: false },
    isRoutine: true,
  });
  return true;
}

/** `length` is that of the longest sequence. */
export function planPopulationBursts(recording: Recording, length: number): PopulationPlan {
  const { domain, origin, count } = recording;
  const meanRate = Math.max(1, count) / domain.observedVolume;
  return {
    origin,
    stretches: (domain.gaps?.intervals?.ranges ?? domain.box).map(([low, high]) => [low - origin, high - origin]),
    widths: [leastWidth(recording, length), Math.max(length, WIDEST_IN_SPIKES / meanRate)],
    weights: {
      least: TYPICAL.leastSpikes,
      forRootWidth: TYPICAL.leastDeviations * Math.sqrt(2 * Math.sqrt(Math.PI) * meanRate),
      ratio: TYPICAL.ratio,
    },
    count: COUNT,
    rounds: 1,
  };
}
