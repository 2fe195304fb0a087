/** Carries content into a page as JSON that cannot end its script element, with typed arrays in base 64. */

const ARRAYS = { Uint8Array, Int32Array, Float32Array, Float64Array };
/** A long array of finite doubles is stored as whole numbers of steps, this many spanning its range. */
const STEPS = 2 ** 32 - 1;
const LONG = 4096;

interface Packed {
  readonly $array: keyof typeof ARRAYS;
  readonly bytes: string;
  readonly grid?: readonly [low: number, step: number];
}

function toBase64({ buffer, byteOffset, byteLength }: ArrayBufferView): string {
  const bytes = new Uint8Array(buffer, byteOffset, byteLength);
  let text = "";
  for (let at = 0; at < bytes.length; at += 8192) {
    text += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + 8192));
  }
  return btoa(text);
}

function packArray(array: ArrayBufferView): Packed {
  const $array = array.constructor.name as Packed["$array"];
  if (!(array instanceof Float64Array && array.length >= LONG && array.every(Number.isFinite))) {
    return { $array, bytes: toBase64(array) };
  }
  const low = array.reduce((a, b) => Math.min(a, b));
  const step = (array.reduce((a, b) => Math.max(a, b)) - low) / STEPS || 1;
  return {
    $array,
    bytes: toBase64(new Uint32Array(array.map((value) => Math.round((value - low) / step)))),
    grid: [low, step],
  };
}

function unpackArray({ $array, bytes, grid }: Packed): ArrayBufferView {
  const text = atob(bytes);
  const { buffer } = new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
  return grid
    ? new Float64Array(new Uint32Array(buffer)).map((steps) => grid[0] + steps * grid[1])
    : new ARRAYS[$array](buffer);
}

export function pack(content: unknown): string {
  const text = JSON.stringify(content, (_, value) => (ArrayBuffer.isView(value) ? packArray(value) : value));
  return text.replaceAll("<", "\\u003c");
}

export function unpack<Content>(text: string): Content {
  return JSON.parse(text, (_, value) => (value?.$array ? unpackArray(value) : value));
}

/** The first items, as many as take no more than `bytes` on the page. */
export function firstWithin<Item>(items: Iterable<Item>, bytes: number): Item[] {
  const encoder = new TextEncoder();
  const kept: Item[] = [];
  let used = 0;
  for (const item of items) {
    used += encoder.encode(pack(item)).length + 1;
    if (used > bytes) break;
    kept.push(item);
  }
  return kept;
}
