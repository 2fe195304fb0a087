/** Shortens a weighted sum of a function that changes often over places that do not. */
import { extent } from "./arrays.ts";

/** Each piece of the logarithm's range is this long, and has the polynomial through this many Chebyshev nodes. */
const PIECE = 0.5;
const NODES = 8;
const ANGLES = Float64Array.from({ length: NODES }, (_, i) => (Math.PI * (i + 0.5)) / NODES);
/** Row i turns the sums of Chebyshev's polynomials over a piece into the weight of node i. */
const SHARES = Array.from(ANGLES, (angle) => ANGLES.map((_, j) => ((j > 0 ? 2 : 1) * Math.cos(j * angle)) / NODES));

export interface Terms {
  readonly places: Float64Array;
  readonly weights: Float64Array;
}

/**
 * Terms with the same Σ weight × f(place), to about 1e-10 a unit of weight, for any f that is analytic and of moderate size
 * in the sector within 2 radians of the positive numbers. Places must be positive. Few terms are returned as they are.
 */
export function fewTerms(terms: Terms): Terms {
  const { places, weights } = terms;
  const [low, high] = extent(places).map((place) => Math.log(place) / PIECE);
  const count = NODES * (Math.floor(high - low) + 1);
  if (!(count > 0 && 2 * count < places.length)) return terms;
  const sums = new Float64Array(count);
  for (let k = 0; k < places.length; k++) {
    const along = Math.log(places[k]) / PIECE - low;
    const u = 2 * (along - (along | 0)) - 1;
    for (let at = NODES * (along | 0), end = at + NODES, term = weights[k], next = term * u; at < end; at++) {
      sums[at] += term;
      const after = 2 * u * next - term;
      term = next;
      next = after;
    }
  }
  return {
    places: sums.map((_, at) =>
      Math.exp(PIECE * (low + Math.floor(at / NODES) + (1 + Math.cos(ANGLES[at % NODES])) / 2)),
    ),
    weights: sums.map((_, at) =>
      SHARES[at % NODES].reduce((sum, share, j) => sum + share * sums[at - (at % NODES) + j], 0),
    ),
  };
}
