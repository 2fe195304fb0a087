/**
 * The marginal density of each point's time when it is alone in its cluster. It is a smooth function of the time's log odds
 * between the earliest onset and the end, so polynomials through a few exact values serve any number of points.
 */
import { type Decay, END } from "./decay.ts";
import type { OnsetPosterior } from "./onset-posterior.ts";

/** The window is this many pieces long. Each has the polynomial of degree 5 through the six nodes around it. */
const PIECES = 44;
const NODES = PIECES + 6;

export class Singles {
  /** Each point's place, in pieces. */
  private readonly places: Float64Array;
  private readonly lone: OnsetPosterior;
  private readonly nodes: Float64Array;
  /** Row k holds the differences of order k between the nodes' values, over k!. */
  private readonly differences: Float64Array = new Float64Array(6 * NODES);

  /** The times are those of a window that starts at `opening`, and whose earliest onset is as much later. */
  constructor(times: Float64Array, decay: Decay, opening: number = 0) {
    const start = decay.start + opening;
    const logOdds = (time: number): number => Math.log((time - start) / (END - time));
    const [low, pitch] = [logOdds(opening), (logOdds(1) - logOdds(opening)) / PIECES];
    this.places = times.map((time) => Math.max(0, Math.min(PIECES, (logOdds(time) - low) / pitch)));
    this.nodes = Float64Array.from(
      { length: NODES },
      (_, i) => END - (END - start) / (1 + Math.exp(low + (i - 2) * pitch)),
    );
    this.lone = decay.cluster();
    this.lone.start = start;
  }

  /** Writes the logarithms under the decay as it now is. */
  write(out: Float64Array): void {
    const { differences, lone, places } = this;
    for (let node = 0; node < NODES; node++) {
      lone.clear();
      lone.add(this.nodes[node]);
      differences[node] = lone.logMarginal();
    }
    for (let at = NODES; at < differences.length; at++) {
      differences[at] = (differences[at - NODES + 1] - differences[at - NODES]) / Math.floor(at / NODES);
    }
    for (let point = 0; point < places.length; point++) {
      const piece = places[point] | 0;
      let value = 0;
      for (let k = 5; k >= 0; k--) value = differences[k * NODES + piece] + (places[point] - piece + 2 - k) * value;
      out[point] = value;
    }
  }
}
