/** The document likelihood for the GPU. It reads only the word probabilities that an event's search has drawn. */
import source from "../../../shaders/documents.wgsl?raw";
import {
  type Allocate,
  finiteLog,
  type ModelShader,
  type Records,
  writeCoordinate,
} from "../../process/model-shader.ts";
import type { DocumentDataset } from "./dataset.ts";
import type { DocumentEvent } from "./event.ts";
import { logPoisson } from "./rising.ts";
import { HASH_FACTOR, NO_KEY } from "./sparse-vector.ts";

const FARTHEST = 1e9;

export class DocumentShader implements ModelShader {
  readonly source: string = source;
  loopSteps = 0;
  private readonly span: number;
  /** Authors' keys follow the words'. */
  private readonly firstAuthorKey: number;
  private readonly mostItems: number;
  private offsets: Float64Array | undefined;

  /** `settle` draws what a slot's event needs if it has not been searched. */
  constructor(
    private readonly dataset: DocumentDataset,
    private readonly events: readonly DocumentEvent[],
    private readonly settle: (slot: number) => void,
  ) {
    const { starts, shares } = dataset.corpus;
    this.span = dataset.domain.box[0][1] - dataset.origin;
    this.firstAuthorKey = shares.length;
    this.mostItems = 1 + starts.reduce((most, end, i) => Math.max(most, end - (starts[i - 1] ?? 0)), 0);
  }

  /** Each document's log probability at the corpus frequencies. */
  get logOffsets(): Float64Array {
    const { corpus, authors, authorShares } = this.dataset;
    this.offsets ??= Float64Array.from(authors, (author, point) => {
      let total = Math.fround(Math.log(authorShares[author]));
      for (let at = corpus.starts[point]; at < corpus.starts[point + 1]; at++) {
        total += Math.fround(Math.log(corpus.shares[corpus.words[at]]));
      }
      return total;
    });
    return this.offsets;
  }

  packPoints(first: number, end: number, allocate: Allocate): void {
    const { corpus, authors, authorShares, positions, wordPrior } = this.dataset;
    const { starts, words, repeats, shares } = corpus;
    const points = allocate("points", end - first);
    const items = allocate("items", starts[end] - starts[first] + end - first);
    const [key, count, logOffset] = ["key", "count", "logOffset"].map((name) => items.offsetOf(name));
    let itemCount = 0;
    const addItem = (item: number, uses: number, share: number): void => {
      const at = itemCount++ * items.stride;
      items.integers[at + key] = item;
      items.floats[at + count] = uses;
      items.floats[at + logOffset] = Math.log(share);
    };
    for (let point = first; point < end; point++) {
      const field = (name: string): number => (point - first) * points.stride + points.offsetOf(name);
      const length = starts[point + 1] - starts[point];
      writeCoordinate(points, field("time"), positions[point] / this.span);
      points.floats[field("length")] = length;
      points.floats[field("logConstant")] = wordPrior.length && length > 0 ? logPoisson(length, length) : 0;
      points.words[field("firstItem")] = itemCount;
      addItem(this.firstAuthorKey + authors[point], 1, authorShares[authors[point]]);
      for (let at = starts[point]; at < starts[point + 1]; at++) {
        const isLastUse = at + 1 === starts[point + 1] || repeats[at + 1] === 0;
        if (isLastUse) addItem(words[at], repeats[at] + 1, shares[words[at]]);
      }
      points.words[field("endItem")] = itemCount;
    }
  }

  packEvents(slots: Int32Array, allocate: Allocate): void {
    const { span } = this;
    const shifts = slots.map((slot) => {
      this.settle(slot);
      const { words, authors } = this.events[slot];
      return Math.clz32(2 * (words.logs.size + authors.logs.size) + 1);
    });
    const records = allocate("events", slots.length);
    const cells = allocate(
      "cells",
      shifts.reduce((total, shift) => total + 2 ** (32 - shift), 1),
    );
    let firstCell = 0;
    let mostProbes = 0;
    slots.forEach((slot, i) => {
      const event = this.events[slot];
      const field = (name: string): number => i * records.stride + records.offsetOf(name);
      for (const name of ["centre", "start", "end"] as const)
        writeCoordinate(records, field(name), this.scaled(event[name]));
      records.floats[field("logPeak")] = event.logPeak;
      records.floats[field("inverseWidth")] = span / event.width;
      records.floats[field("meanLength")] = Number.isNaN(event.meanLength) ? 0 : Math.max(1e-30, event.meanLength);
      records.words[field("firstCell")] = firstCell;
      records.words[field("shift")] = shifts[i];
      mostProbes = Math.max(mostProbes, this.packTable(event, cells, firstCell, shifts[i]));
      firstCell += 2 ** (32 - shifts[i]);
    });
    this.loopSteps = this.mostItems * (2 + mostProbes);
  }

  /** A time in windows, kept finite. */
  private scaled(time: number): number {
    return Math.max(-FARTHEST, Math.min(FARTHEST, time / this.span));
  }

  /** Fills an event's hash table. Returns the most probes that a search in it can take beyond the first. */
  private packTable({ words, authors }: DocumentEvent, cells: Records, firstCell: number, shift: number): number {
    const { integers, floats, stride } = cells;
    const [key, logProbability] = ["key", "logProbability"].map((name) => firstCell * stride + cells.offsetOf(name));
    const size = 2 ** (32 - shift);
    for (let place = 0; place < size; place++) integers[key + place * stride] = NO_KEY;
    for (const [{ logs }, firstKey] of [
      [words, 0],
      [authors, this.firstAuthorKey],
    ] as const) {
      for (let entry = 0; entry < logs.size; entry++) {
        const item = firstKey + logs.keyAt(entry);
        let place = Math.imul(item, HASH_FACTOR) >>> shift;
        while (integers[key + place * stride] !== NO_KEY) place = (place + 1) & (size - 1);
        integers[key + place * stride] = item;
        floats[logProbability + place * stride] = finiteLog(logs.valueAt(entry));
      }
    }
    let longest = 0;
    for (let place = 0, run = 0; place < size || run > 0; place++) {
      run = integers[key + (place & (size - 1)) * stride] === NO_KEY ? 0 : run + 1;
      longest = Math.max(longest, run);
    }
    return longest;
  }
}
