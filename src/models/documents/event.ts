/** The parameters θ of one event, as last drawn. */
import type { DirichletCounts } from "./dirichlet-counts.ts";
import { LazyDirichlet } from "./lazy-dirichlet.ts";
import { logPoisson } from "./rising.ts";
import { SparseVector } from "./sparse-vector.ts";
import type { EventTime } from "./times.ts";

export class DocumentEvent implements EventTime {
  centre = 0;
  width = 1;
  start = -Infinity;
  end = Infinity;
  logPeak = 0;
  /** NaN if lengths are not modelled. */
  meanLength = Number.NaN;
  readonly authors: LazyDirichlet;
  readonly words: LazyDirichlet;

  /** The level down to which documents have been searched for, or Infinity if they have not. */
  logSearchedLevel = Infinity;
  /** The log-likelihoods of the fitted documents that the search found, and the first and last time of all it found. */
  readonly found: SparseVector = new SparseVector();
  earliest = 0;
  latest = 0;

  constructor(authors: DirichletCounts, words: DirichletCounts) {
    this.authors = new LazyDirichlet(authors);
    this.words = new LazyDirichlet(words);
  }

  logLengthProbability(length: number): number {
    return Number.isNaN(this.meanLength) ? 0 : logPoisson(length, this.meanLength);
  }
}
