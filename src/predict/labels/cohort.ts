/**
 * Fitted and new rows of one pattern and mark, at which the events of one draw after another are evaluated.
 *
 * The fitted rows tell which cluster of the estimate an event stands for, and the new ones add up those clusters' terms.
 */
import { withRoom } from "../../math/arrays.ts";
import type { Domain } from "../../process/dataset.ts";
import { OMITTED_SHARE } from "../../process/floor.ts";
import type { Term } from "../../process/outputs.ts";
import { gaussianVisitor, profiledVisitor, type TermVisitor } from "../intensity/profiled.ts";

export interface Members {
  /** The fitted rows come first. */
  readonly coordinates: readonly Float64Array[];
  /** The estimate's label of each fitted row. */
  readonly labels: readonly number[];
  /** The number of each new row in its table. */
  readonly rows: readonly number[];
}

export class Cohort {
  /** At each member, in the present draw: the background's intensity, and the whole. */
  readonly background: Float64Array;
  readonly totals: Float64Array;
  private readonly visitTerm: TermVisitor;
  private least = 0;
  /** Each term that counts at a member: the event, the member and the value. */
  private terms: Float64Array = new Float64Array(0);
  private length = 0;

  constructor(
    readonly members: Members,
    window: Pick<Domain, "axes" | "box">,
    isProfiled: boolean = false,
  ) {
    const { coordinates } = members;
    const count = coordinates[0].length;
    const kept = window.axes.map((_, d) => d);
    this.visitTerm = isProfiled
      ? profiledVisitor(window, { kept, coordinates })
      : gaussianVisitor(window, coordinates, count);
    this.background = new Float64Array(count);
    this.totals = new Float64Array(count);
  }

  /** Starts a draw of so many terms. `freshAt` gives the intensity of the events that have no point yet, from the background's. */
  begin(backgroundAt: (position: Float64Array) => number, freshAt: (rate: number) => number, termCount: number): void {
    const { coordinates } = this.members;
    const position = new Float64Array(coordinates.length);
    let floor = Infinity;
    for (let member = 0; member < this.totals.length; member++) {
      for (let d = 0; d < position.length; d++) position[d] = coordinates[d][member];
      this.background[member] = backgroundAt(position);
      this.totals[member] = this.background[member] + freshAt(this.background[member]);
      floor = Math.min(floor, this.totals[member]);
    }
    this.least = (OMITTED_SHARE * floor) / Math.max(1, termCount);
    this.length = 0;
  }

  add(term: Term, event: number): void {
    this.visitTerm(term, this.least, (member, value) => {
      this.totals[member] += value;
      this.terms = withRoom(this.terms, this.length + 3);
      this.terms[this.length++] = event;
      this.terms[this.length++] = member;
      this.terms[this.length++] = value;
    });
  }

  /** Gives the probability that each event is a fitted row's parent, with that row's label. */
  forEachFitted(visit: (event: number, label: number, probability: number) => void): void {
    const { terms, totals } = this;
    const { labels } = this.members;
    for (let at = 0; at < this.length; at += 3) {
      const member = terms[at + 1];
      if (member < labels.length) visit(terms[at], labels[member], terms[at + 2] / totals[member]);
    }
  }

  /** Gives each event's intensity at the new rows. */
  forEachNew(visit: (event: number, row: number, intensity: number) => void): void {
    const { terms } = this;
    const { labels, rows } = this.members;
    for (let at = 0; at < this.length; at += 3) {
      const member = terms[at + 1];
      if (member >= labels.length) visit(terms[at], rows[member - labels.length], terms[at + 2]);
    }
  }
}
