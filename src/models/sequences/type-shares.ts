/** Each replicate's own probabilities of the types: in proportion to the shared ones times its factors. */
import { extent } from "../../math/arrays.ts";
import { OF_RATES, shareName, type Varying } from "../../process/pooling/varying.ts";
import type { Events } from "./statistics.ts";
import type { Templates } from "./templates.ts";

export class TypeShares {
  /** For each pattern and then each type: the log of its probability there, less that of the shared one. */
  readonly logShifts: Float64Array;
  /** Their least and greatest. */
  range: readonly [number, number] = [0, 0];
  private readonly logFactors: Float64Array;

  constructor(
    private readonly templates: Templates,
    patternCount: number,
  ) {
    this.logFactors = new Float64Array(patternCount * templates.typeCount);
    this.logShifts = this.logFactors.slice();
  }

  probabilitiesIn(pattern: number): Float64Array {
    const { typeProbabilities, typeCount } = this.templates;
    return typeProbabilities.map((shared, type) => shared * Math.exp(this.logShifts[pattern * typeCount + type]));
  }

  /** To be called after the shared probabilities have changed. */
  refresh(): void {
    const { logFactors, logShifts } = this;
    const { typeCount } = this.templates;
    for (let first = 0; first < logFactors.length; first += typeCount) {
      const logTotal = Math.log(this.totalWithout(first, -1));
      for (let at = first; at < first + typeCount; at++) logShifts[at] = logFactors[at] - logTotal;
    }
    this.range = extent(logShifts);
  }

  /**
   * One quantity for each type. The evidence is the types of the `events` as last drawn, and the shared probabilities have
   * a Dirichlet prior.
   */
  varying(labels: readonly string[], concentration: number, events: Events, onChange: () => void): Varying[] {
    const { typeProbabilities: shared, typeCount } = this.templates;
    const totalAfter = (type: number, shift: number): number =>
      shared.reduce((total, own, other) => total + (other === type ? own * Math.exp(shift) : own), 0);
    return labels.map((label, type) => ({
      name: shareName(label),
      latitude: OF_RATES,
      shared: () => shared[type],
      leastLog: () => -Infinity,
      weigh: ({ slots }) => {
        const counts = slots.map((own) => own.filter((slot) => events.types[slot] === type).length);
        const others = slots.map((_, pattern) => this.totalWithout(pattern * typeCount, type));
        return {
          logLikelihood: (pattern, log) =>
            counts[pattern] * log - slots[pattern].length * Math.log(others[pattern] + shared[type] * Math.exp(log)),
          information: (pattern) => Math.min(counts[pattern], slots[pattern].length - counts[pattern]),
        };
      },
      logPrior: (shift) => concentration * (shift - typeCount * Math.log(totalAfter(type, shift))),
      take: (logFactors, shift) => {
        const total = shift === 0 ? 1 : totalAfter(type, shift);
        shared[type] *= Math.exp(shift);
        for (let other = 0; other < typeCount; other++) shared[other] /= total;
        for (const [pattern, log] of logFactors.entries()) this.logFactors[pattern * typeCount + type] = log;
        onChange();
      },
    }));
  }

  private totalWithout(first: number, leftOut: number): number {
    const { typeProbabilities, typeCount } = this.templates;
    let total = 0;
    for (let type = 0; type < typeCount; type++) {
      if (type !== leftOut) total += typeProbabilities[type] * Math.exp(this.logFactors[first + type]);
    }
    return total;
  }
}
