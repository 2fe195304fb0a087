/** The verdict on the intensity: each chain's own posterior mean, compared at the centres of some clusters. */

import { mean, quantileOfSorted, sum } from "../../math/arrays.ts";
import { factorise, packedIndex } from "../../math/triangular.ts";
import { type Axis, isGeographic, RADIANS_PER_DEGREE, sphereOf, wrapLongitude } from "../../process/axes.ts";
import { type Domain, patternsOf } from "../../process/dataset.ts";
import type { PosteriorDraw } from "../../process/model-definition.ts";
import type { Term, TermSource } from "../../process/outputs.ts";
import { drawOfPattern } from "../../process/patterns/draws.ts";
import { WindowTest } from "../../process/regions/window.ts";
import type { Evidence } from "../evidence.ts";
import { statusOf, type Verdict } from "./verdict.ts";
import { showShare } from "./words.ts";

const LIMITS = { settled: 0.15, rough: 0.3 };
const PLACES_A_CHAIN = 32;
const MOST_PATTERNS = 8;
/** A chain's mean is over as many draws as hold this many terms, or else the least number. */
const DRAWS = { terms: 1e5, least: 8 };
/** A term counts within this many standard deviations. */
const REACH = 5;

/**
 * Centres of a draw's terms, taken at even steps through their summed weight. Events beyond a corrected edge are left
 * out: no data hold them, so every chain has others.
 */
function centresOf(source: TermSource, draw: PosteriorDraw, domain: Domain): Float64Array[] {
  const window = domain.correction && new WindowTest(domain);
  const weightOf = ({ logWeight, centre }: Term): number =>
    !window || window.contains(centre) ? Math.exp(logWeight) : 0;
  let total = 0;
  for (const term of source.terms(draw)) total += weightOf(term);
  const centres: Float64Array[] = [];
  let passed = 0;
  for (const term of source.terms(draw)) {
    passed += weightOf(term);
    while ((centres.length + 0.5) * total < passed * PLACES_A_CHAIN) centres.push(term.centre.slice());
  }
  return centres;
}

/** Sums of terms at some places, which are sorted along one axis so that a term visits only the near ones. */
class Places {
  private readonly isGlobe: boolean;
  /** The length of one unit of the axis along which the places are sorted. */
  private readonly degree: number;
  private readonly axis: number;
  private readonly offset: Float64Array;

  constructor(
    readonly positions: Float64Array[],
    axes: readonly Axis[],
  ) {
    this.isGlobe = isGeographic(axes);
    this.degree = this.isGlobe ? sphereOf(axes[0]).degree : 1;
    this.axis = this.isGlobe ? 1 : 0;
    this.offset = new Float64Array(axes.length);
    positions.sort((a, b) => a[this.axis] - b[this.axis]);
  }

  add(term: Term, sums: Float64Array): void {
    const { positions, axis } = this;
    const reach =
      term.profile?.axis === axis
        ? Infinity
        : (REACH * Math.sqrt(term.covariance[packedIndex(axis, axis)])) / this.degree;
    let first = 0;
    for (let end = positions.length; first < end; ) {
      const middle = (first + end) >> 1;
      if (positions[middle][axis] < term.centre[axis] - reach) first = middle + 1;
      else end = middle;
    }
    let factor: Float64Array | undefined;
    for (let at = first; at < positions.length && positions[at][axis] <= term.centre[axis] + reach; at++) {
      if (!factor) {
        factor = term.covariance.slice();
        factorise(factor, 0, this.offset.length);
      }
      sums[at] += this.valueAt(positions[at], term, factor) || 0;
    }
  }

  private valueAt(position: Float64Array, { logWeight, centre, profile }: Term, factor: Float64Array): number {
    const { offset } = this;
    for (let d = 0; d < offset.length; d++) offset[d] = position[d] - centre[d];
    if (this.isGlobe) {
      offset[0] = wrapLongitude(offset[0], -180) * this.degree * Math.cos(centre[1] * RADIANS_PER_DEGREE);
      offset[1] *= this.degree;
    }
    let squares = 0;
    let volume = 1;
    for (let i = 0, at = 0; i < offset.length; i++, at++) {
      for (let j = 0; j < i; j++) offset[i] -= factor[at++] * offset[j];
      offset[i] /= factor[at];
      if (i === profile?.axis) continue;
      squares += offset[i] ** 2;
      volume *= Math.sqrt(2 * Math.PI) * factor[at];
    }
    if (squares > (2 * REACH) ** 2) return 0;
    return (Math.exp(logWeight - squares / 2) / volume) * (profile?.density(position[profile.axis]) ?? 1);
  }
}

function meanIntensity(source: TermSource, draws: readonly PosteriorDraw[], places: Places): Float64Array {
  const affordable = Math.floor(DRAWS.terms / Math.max(1, source.count(draws[0])));
  const count = Math.min(draws.length, Math.max(DRAWS.least, affordable));
  const chosen = Array.from({ length: count }, (_, i) => draws[Math.floor((i * draws.length) / count)]);
  const sums = new Float64Array(places.positions.length).fill(sum(chosen.map(({ background }) => background[0])));
  for (const draw of chosen) for (const term of source.terms(draw)) places.add(term, sums);
  return sums.map((total) => total / count);
}

/** How much the chains' means differ, as a share of their mean, at some clusters of one pattern. */
function deviationsOf(source: TermSource, draws: Evidence["draws"], domain: Domain): number[] {
  // A draw peaks at its own centres, so the draws that give the places are left out of the means.
  const centres = draws.flatMap(([first]) => centresOf(source, first, domain));
  const places = new Places(centres, domain.axes);
  const means = draws.map((chain) => meanIntensity(source, chain.slice(1), places));
  return centres.map((_, place) => {
    const values = means.map((chain) => chain[place]);
    const middle = mean(values);
    return Math.sqrt(sum(values.map((value) => (value - middle) ** 2)) / (values.length - 1)) / middle || 0;
  });
}

/** Undefined if there are no clusters, too few draws, or the model has no intensity map. */
export function judgeIntensity({ problem: { definition, dataset }, draws }: Evidence): Verdict | undefined {
  const source = definition.outputs.terms(dataset);
  if (!source || draws.some(({ length }) => length < 2)) return undefined;
  const occupied = patternsOf(dataset.domain).flatMap((_, pattern) =>
    draws.some(([first]) => drawOfPattern(first, pattern).events.length > 0) ? [pattern] : [],
  );
  const judged = occupied.filter((_, i) => i % Math.ceil(occupied.length / MOST_PATTERNS) === 0);
  const deviations = Float64Array.from(
    judged.flatMap((pattern) =>
      deviationsOf(
        source,
        draws.map((chain) => chain.map((draw) => drawOfPattern(draw, pattern))),
        { ...patternsOf(dataset.domain)[pattern], correction: dataset.domain.correction },
      ),
    ),
  ).sort();
  if (deviations.length === 0) return undefined;
  const [spread, worst] = [0.5, 0.9].map((share) => quantileOfSorted(deviations, share));
  const text = `It varies between chains by ${showShare(spread)} at a typical cluster, and by over ${showShare(worst)} at one in ten.`;
  return { status: statusOf(spread, LIMITS), text, spread };
}
