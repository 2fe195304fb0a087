/** A growing column of text, held as UTF-8 in pages: a cell costs its bytes and one offset, not a JavaScript string. */
import type { Cells } from "./cells.ts";
import { type DecimalMark, parsePlainNumber } from "./parse-number.ts";

const pageShift = 11;
const pageRows = 1 << pageShift;
const longestDecimal = 32;
const minus = 45;
const point = 46;
const zero = 48;
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
const encoder = new TextEncoder();

interface Page {
  bytes: Uint8Array;
  /** Cell `i` is the bytes from `offsets[i]` to `offsets[i + 1]`. */
  offsets: Uint32Array;
}

function parsePage({ bytes, offsets }: Page, markByte: number, values: Float64Array, firstRow: number): void {
  const view = new DataView(bytes.buffer);
  const count = Math.min(pageRows, values.length - firstRow);
  for (let cell = 0; cell < count; cell++) {
    parsePlainNumber(view, offsets[cell], offsets[cell + 1], markByte, values, firstRow + cell);
  }
}

export class ByteCells implements Cells {
  length = 0;
  private open: Page = { bytes: new Uint8Array(64), offsets: new Uint32Array(16) };
  private readonly pages: Page[] = [this.open];
  private view = new DataView(this.open.bytes.buffer);
  private used = 0;
  /** The page being read in order, decoded once. Only ASCII pages qualify, as their offsets count characters too. */
  private decodedPage: Page | undefined;
  private decoded = "";

  pushBytes(source: DataView, start: number, end: number): void {
    this.reserve(end - start);
    const { view } = this;
    let { used } = this;
    let at = start;
    for (; at + 4 <= end; at += 4, used += 4) view.setInt32(used, source.getInt32(at, true), true);
    for (; at < end; at++) view.setUint8(used++, source.getUint8(at));
    this.endCell(used);
  }

  push(text: string): void {
    const bytes = this.reserve(3 * text.length);
    let at = 0;
    if (text.length < 32) {
      for (; at < text.length && text.charCodeAt(at) < 128; at++) bytes[this.used + at] = text.charCodeAt(at);
    }
    this.endCell(this.used + (at === text.length ? at : encoder.encodeInto(text, bytes.subarray(this.used)).written));
  }

  text(row: number): string {
    const page = this.pages[row >> pageShift];
    const index = row & (pageRows - 1);
    if (index === 0 && page !== this.open && page !== this.decodedPage) {
      this.decoded = decoder.decode(page.bytes);
      this.decodedPage = this.decoded.length === page.bytes.length ? page : undefined;
    }
    const start = page.offsets[index];
    const end = page.offsets[index + 1];
    if (start === end) return "";
    return page === this.decodedPage ? this.decoded.slice(start, end) : decoder.decode(page.bytes.subarray(start, end));
  }

  copyDecimal(row: number, out: Uint8Array, at: number): number {
    const { bytes, offsets } = this.pages[row >> pageShift];
    const start = offsets[row & (pageRows - 1)];
    const end = offsets[(row & (pageRows - 1)) + 1];
    if (end === start || end - start > longestDecimal || bytes[end - 1] === point) return -1;
    for (let from = start, points = 0; from < end; from++) {
      const byte = bytes[from];
      out[at++] = byte;
      if ((byte - zero) >>> 0 > 9 && !(byte === point ? points++ === 0 : byte === minus && from === start)) return -1;
    }
    return at;
  }

  quickValues(mark: DecimalMark): Float64Array {
    const values = new Float64Array(this.length);
    for (const [index, page] of this.pages.entries()) parsePage(page, mark.charCodeAt(0), values, index << pageShift);
    return values;
  }

  private reserve(count: number): Uint8Array {
    if (this.used + count > this.open.bytes.length) {
      const bytes = new Uint8Array(Math.ceil(1.5 * (this.used + count)));
      bytes.set(this.open.bytes);
      this.open.bytes = bytes;
      this.view = new DataView(bytes.buffer);
    }
    return this.open.bytes;
  }

  private endCell(used: number): void {
    const count = (this.length++ & (pageRows - 1)) + 1;
    if (count === this.open.offsets.length) {
      const offsets = new Uint32Array(Math.min(4 * count, pageRows + 1));
      offsets.set(this.open.offsets);
      this.open.offsets = offsets;
    }
    this.open.offsets[count] = used;
    this.used = used;
    if (count < pageRows) return;
    this.pages[this.pages.length - 1] = { bytes: this.open.bytes.slice(0, used), offsets: this.open.offsets.slice() };
    this.pages.push(this.open);
    this.used = 0;
  }
}
