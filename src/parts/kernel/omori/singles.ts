/**
 * The marginal density of each point's time when it is alone in its cluster. It is a smooth function of the time's
 * log odds between the earliest onset and the end, so a Chebyshev series through a few exact values serves any number of points.
 */
import { type Decay, END } from "./decay.ts";
import type { OnsetPosterior } from "./onset-posterior.ts";

const TERMS = 36;
const COSINES = Float64Array.from({ length: TERMS * TERMS }, (_, i) =>
  Math.cos((Math.PI * Math.floor(i / TERMS) * ((i % TERMS) + 0.5)) / TERMS),
);

export class Singles {
  /** Each point's place in the series' range, from -1 to 1. */
  private readonly places: Float64Array;
  private readonly lone: OnsetPosterior;
  private readonly coefficients: Float64Array = new Float64Array(TERMS);
  /** The times at which the series is exact. */
  private readonly nodes: Float64Array;

  constructor(times: Float64Array, decay: Decay) {
    const { start } = decay;
    const logOdds = (time: number): number => Math.log((time - start) / (END - time));
    const [middle, halfRange] = [(logOdds(1) + logOdds(0)) / 2, (logOdds(1) - logOdds(0)) / 2];
    this.places = times.map((time) => (logOdds(time) - middle) / halfRange);
    this.nodes = COSINES.slice(TERMS, 2 * TERMS).map(
      (place) => END - (END - start) / (1 + Math.exp(middle + halfRange * place)),
    );
    this.lone = decay.cluster();
  }

  /** Writes the logarithms under the decay as it now is. */
  write(out: Float64Array): void {
    const { coefficients, lone, places } = this;
    coefficients.fill(0);
    for (let node = 0; node < TERMS; node++) {
      lone.clear();
      lone.add(this.nodes[node]);
      const value = (2 * lone.logMarginal()) / TERMS;
      for (let term = 0; term < TERMS; term++) coefficients[term] += value * COSINES[term * TERMS + node];
    }
    // Clenshaw's recurrence.
    for (let point = 0; point < places.length; point++) {
      let last = 0;
      let beforeLast = 0;
      for (let term = TERMS - 1; term > 0; term--) {
        const next = coefficients[term] + 2 * places[point] * last - beforeLast;
        beforeLast = last;
        last = next;
      }
      out[point] = coefficients[0] / 2 + places[point] * last - beforeLast;
    }
  }
}
