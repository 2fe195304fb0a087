/** Sizes the search to a recording, and finds the time scale of its sequences. */
import { Random } from "../../../math/random.ts";
import type { Range, Recording } from "../dataset.ts";
import { lengthOf } from "../templates.ts";
import { pointsInOrder, type Raster, rasterOf, rotated, withGains } from "./raster.ts";
import { findPatterns, judgeRepetition, type Repetition } from "./repetition.ts";
import { type Mixture, Search, type SearchSettings } from "./search.ts";

/** With fewer spikes there is nothing to search. */
export const LEAST_SPIKES = 30;
const SLICE = { least: 15_000, forEachNeuron: 100, most: 300_000, growth: 4 };
/** The ratio between the warps for which votes are counted. Least squares finds those between. */
const WARP_RATIO = 1.5;
/** The ratio between the time scales that are tried, and the most types that are sought at each. */
const RUNG_RATIO = 2.5;
const MOST_TYPES_FOR_SCALE = 3;
/** The scales tried around a stated length, as multiples of it. */
const HINT_RANGE = [0.2, 1.5];
/** A longer scale also holds every shorter sequence, so the shortest is taken that gains this share of the most. */
const GOOD_ENOUGH = 0.95;
/**
 * Neurons that drift on their own make patterns by chance, and as many once their trains are turned against each other.
 * A pattern must have `ratio` times the evidence of each of `most` such turns, unless one has left no doubt.
 */
const ROTATIONS = { most: 3, ratio: 1.3, clearRatio: 4, clearEvidence: 100 };
/** A quick search often misses a faint pattern, or finds only a part. It is repeated as often as fits into this many spikes. */
const LOOKS = { spikes: 6000, most: 6 };
/** A gain in log-likelihood after which no larger slice is searched. */
const CONVINCING_GAIN = 500;

/** The numbers of spikes to search in turn, until enough is found. */
export function sliceSizes({ count, neuronLabels }: Recording): number[] {
  const sizes = [Math.min(SLICE.most, Math.max(SLICE.least, SLICE.forEachNeuron * neuronLabels.length))];
  while (1.5 * sizes[sizes.length - 1] < Math.min(count, SLICE.most))
    sizes.push(SLICE.growth * sizes[sizes.length - 1]);
  return sizes.map((size) => (1.5 * size >= count ? count : size));
}

/** Rounded times would otherwise let widths shrink to nothing and the likelihood grow without bound. */
export function leastWidth({ resolution }: Recording, length: number): number {
  return Math.max(Math.min(resolution / 2, length / 4), length / 1000);
}

export function searchSettings(recording: Recording, reaches: Range, patience: number): SearchSettings {
  const { values } = recording.warps;
  const ratio = Math.max(...values) / Math.min(...values.map(Math.abs));
  const steps = patience === 0 ? 0 : Math.min(3, Math.round(Math.log(ratio) / 2 / Math.log(WARP_RATIO)));
  const sizes = Array.from({ length: 2 * steps + 1 }, (_, i) => WARP_RATIO ** (i - steps));
  const voted = values.some((warp) => warp < 0) ? sizes.flatMap((size) => [size, -size]) : sizes;
  const warps = { range: [ratio ** -0.5, ratio ** 0.5] as const, voted };
  return { reaches, patience, leastWidth: leastWidth(recording, reaches[1]), warps };
}

/**
 * A sequence must fit into the recording many times, and one during which the average neuron fires a dozen times
 * anyway is a slow change of rate. One much shorter than the gap between any two spikes is found from above.
 */
function plausibleLengths({ domain, count, neuronLabels, resolution }: Recording, limit: number): Range {
  const gap = domain.observedVolume / count;
  const longest = Math.min(limit, domain.observedVolume / 12, 12 * gap * Math.max(20, neuronLabels.length));
  return [Math.min(longest, Math.max(4 * resolution, Math.min(3 * gap, longest / 100))), longest];
}

/** What the search found at one scale. */
interface Rung extends Repetition {
  readonly raster: Raster;
  readonly reach: number;
}

function chooseRung(rungs: readonly Rung[]): Rung | undefined {
  const most = Math.max(...rungs.map(({ evidence }) => evidence));
  return rungs.find(({ patterns, evidence }) => patterns.length > 0 && evidence >= GOOD_ENOUGH * most);
}

export interface Scale {
  readonly length: number;
  /** What the search found at that scale, if anything repeats. */
  readonly found?: Rung;
}

/** A rung's patterns, credited with all that they add to steady Poisson neurons. */
function judgePlainly(search: Search, mixture: Mixture): Repetition {
  const { patterns, score } = mixture;
  return { ...judgeRepetition(search.raster, mixture, false), patterns, evidence: score - search.empty.score };
}

/**
 * Runs a quick search at each of a ladder of scales: around `hint`, or else all that are plausible. It depends on the
 * spikes alone, and not on the fit's seed. Unless it `screens`, a change of rate or a gap counts as a pattern too.
 */
export function findScale(
  whole: Recording,
  screens: boolean,
  hint: number | undefined,
  limit: number = Infinity,
): Scale {
  const recording = screens ? whole : { ...whole, domain: { ...whole.domain, gaps: undefined } };
  const [shortest, longest] = hint ? HINT_RANGE.map((factor) => factor * hint) : plausibleLengths(recording, limit);
  const rungCount = 1 + Math.floor(Math.log(longest / shortest) / Math.log(RUNG_RATIO));
  const typeCount = Math.min(MOST_TYPES_FOR_SCALE, recording.typeLabels.length);
  const { hasPopulationBursts } = recording;
  const random = new Random(0);
  const ordered = pointsInOrder(recording);
  const looks = hasPopulationBursts && screens ? Math.min(LOOKS.most, LOOKS.spikes / recording.count) : 1;
  const searchAt = (raster: Raster, reach: number): Rung => {
    const search = new Search(raster, searchSettings(recording, [reach / RUNG_RATIO, reach], 0), random);
    const mixture = findPatterns(search, typeCount, hasPopulationBursts);
    const judged = screens ? judgeRepetition(raster, mixture, hasPopulationBursts) : judgePlainly(search, mixture);
    return { raster, reach, ...judged };
  };
  const lookAgain = (first: Rung): Rung => {
    let best = first;
    for (let look = 2; look <= looks; look++) {
      const other = searchAt(first.raster, first.reach);
      if (other.evidence > best.evidence) best = other;
    }
    return best;
  };
  const isChance = ({ raster, reach, evidence }: Rung, isFaint: boolean): boolean => {
    for (let round = 0; round < ROTATIONS.most; round++) {
      const first = searchAt(rotated(raster, reach, random), reach);
      const ofChance = (isFaint ? lookAgain(first) : first).evidence;
      if (evidence < ROTATIONS.ratio * ofChance) return true;
      if (evidence > ROTATIONS.clearRatio * ofChance && evidence > ROTATIONS.clearEvidence) return false;
    }
    return false;
  };
  let scale: Scale = { length: hint ?? Math.sqrt(shortest * longest) };
  for (const size of recording.count < LEAST_SPIKES ? [] : sliceSizes(recording)) {
    const slice = rasterOf(recording, ordered, size, longest, random);
    let rungs = Array.from({ length: rungCount }, (_, rung) => {
      const reach = longest / RUNG_RATIO ** (rungCount - 1 - rung);
      return searchAt(screens ? withGains(slice, reach) : { ...slice, gains: slice.gains.map(() => 1) }, reach);
    });
    const isFaint = rungs.every(({ evidence }) => evidence <= ROTATIONS.clearEvidence);
    if (isFaint) rungs = rungs.map(lookAgain);
    let found = chooseRung(rungs);
    while (screens && found && isChance(found, isFaint)) {
      rungs = rungs.filter((rung) => rung !== found);
      found = chooseRung(rungs);
    }
    if (found) scale = { length: Math.min(limit, Math.max(...found.patterns.map(lengthOf))), found };
    if (rungs.some(({ evidence }) => evidence >= CONVINCING_GAIN)) break;
  }
  return scale;
}
