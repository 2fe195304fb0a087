/**
 * The word counts of the clusters around the document in hand, listed by word. One pass over a document's words then
 * scores it against all of those clusters, and meets only the counts that are not zero.
 */
import { withRoom } from "../../math/arrays.ts";
import { fastLog } from "../../math/fast.ts";
import type { Corpus } from "./corpus.ts";
import type { DirichletCounts } from "./dirichlet-counts.ts";
import { PRODUCT } from "./rising.ts";

/** A cluster is taken off the lists after about this many documents in a row that did not ask for it. */
const PATIENCE = 64;
const UNLISTED = 0;

export class NearbyCounts {
  /** Word w's list is pairs of a slot and its count in `pool`, from `places[3w]` up to `places[3w + 1]`. */
  private readonly places: Int32Array;
  private pool: Int32Array = new Int32Array(1024);
  private poolLength = 0;
  private listed: number[] = [];
  /** For each slot, the number of the call that last asked for it. */
  private askedAt: Float64Array = new Float64Array(0);
  private calls = 0;
  private products: Float64Array = new Float64Array(0);
  private logs: Float64Array = new Float64Array(0);

  constructor(
    private readonly corpus: Corpus,
    private readonly clusters: DirichletCounts,
  ) {
    this.places = new Int32Array(3 * corpus.shares.length);
  }

  reserve(slotCount: number): void {
    this.askedAt = withRoom(this.askedAt, slotCount);
    this.products = withRoom(this.products, slotCount);
    this.logs = withRoom(this.logs, slotCount);
  }

  /** To be called before a slot's counts are cleared. */
  forget(slot: number): void {
    if (this.askedAt[slot] === UNLISTED) return;
    this.changeSlot(slot, -1);
    this.askedAt[slot] = UNLISTED;
    this.listed.splice(this.listed.indexOf(slot), 1);
  }

  changeDocument(slot: number, document: number, amount: number): void {
    if (this.askedAt[slot] === UNLISTED) return;
    const { starts, words } = this.corpus;
    for (let at = starts[document], end = starts[document + 1]; at < end; at++) this.change(words[at], slot, amount);
  }

  /** Writes from `out[first]`, for each of `slots` from `first` up to `end`, what its counts add to the log numerator. */
  writeGains(slots: Int32Array, first: number, end: number, document: number, out: Float64Array): void {
    this.list(slots, first, end);
    const { places, pool, products, logs } = this;
    const { starts, words, repeats } = this.corpus;
    const { shares } = this.clusters;
    const concentration = this.clusters.concentration.value;
    for (let at = starts[document], stop = starts[document + 1]; at < stop; at++) {
      const word = words[at];
      const scale = 1 / (concentration * shares[word] + repeats[at]);
      for (let i = places[3 * word], last = places[3 * word + 1]; i < last; i += 2) {
        const slot = pool[i];
        products[slot] *= 1 + pool[i + 1] * scale;
        if (products[slot] < PRODUCT.most) continue;
        logs[slot] += Math.log(products[slot]);
        products[slot] = 1;
      }
    }
    for (let i = first; i < end; i++) out[i] = logs[slots[i]] + fastLog(products[slots[i]]);
  }

  private list(slots: Int32Array, first: number, end: number): void {
    const { askedAt, products, logs } = this;
    if (++this.calls % PATIENCE === 0) {
      for (const slot of this.listed.filter((slot) => askedAt[slot] < this.calls - PATIENCE)) this.forget(slot);
    }
    for (let i = first; i < end; i++) {
      const slot = slots[i];
      if (askedAt[slot] === UNLISTED) {
        this.listed.push(slot);
        this.changeSlot(slot, 1);
      }
      askedAt[slot] = this.calls;
      products[slot] = 1;
      logs[slot] = 0;
    }
  }

  private changeSlot(slot: number, sign: number): void {
    const counts = this.clusters.counts[slot];
    for (let entry = 0; entry < counts.size; entry++) {
      const count = counts.valueAt(entry);
      if (count > 0) this.change(counts.keyAt(entry), slot, sign * count);
    }
  }

  private change(word: number, slot: number, amount: number): void {
    const { places, pool } = this;
    const last = places[3 * word + 1] - 2;
    for (let i = last, first = places[3 * word]; i >= first; i -= 2) {
      if (pool[i] !== slot) continue;
      pool[i + 1] += amount;
      if (pool[i + 1] === 0) {
        pool[i] = pool[last];
        pool[i + 1] = pool[last + 1];
        places[3 * word + 1] = last;
      }
      return;
    }
    if (last + 2 === places[3 * word + 2]) this.widen(word);
    this.pool[places[3 * word + 1]++] = slot;
    this.pool[places[3 * word + 1]++] = amount;
  }

  /** Moves a full list to the end of the pool, with twice the room. `places[3w + 2]` is where its room ends. */
  private widen(word: number): void {
    const { places } = this;
    const start = this.poolLength;
    const length = places[3 * word + 1] - places[3 * word];
    this.poolLength += Math.max(4, 2 * length);
    this.pool = withRoom(this.pool, this.poolLength).copyWithin(start, places[3 * word], places[3 * word + 1]);
    places[3 * word] = start;
    places[3 * word + 1] = start + length;
    places[3 * word + 2] = this.poolLength;
  }
}
