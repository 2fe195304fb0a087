/** Many numbers as one piece of text, so that a map fits in a JSON file: `float32:` or `float64:`, and then base64. */
import { InputError } from "../../data/errors.ts";

/** Whole groups of three bytes, which base64 encodes without padding. */
const STEP = 3 * 4096;

/** Loses nothing: 32 bits are used only if they hold every number. */
export function packNumbers(values: Float64Array): string {
  const isSingle = values.every((value) => Math.fround(value) === value || Number.isNaN(value));
  const bytes = new Uint8Array((isSingle ? Float32Array.from(values) : values.slice()).buffer);
  let text = isSingle ? "float32:" : "float64:";
  for (let at = 0; at < bytes.length; at += STEP) {
    text += btoa(Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + STEP)));
  }
  return text;
}

export function isPacked(value: unknown): boolean {
  return typeof value === "string" && /^float(32|64):/.test(value);
}

export function unpackNumbers(text: string, name: string): Float64Array {
  try {
    const Numbers = { "float32:": Float32Array, "float64:": Float64Array }[text.slice(0, 8)];
    if (!Numbers) throw new RangeError("No such type.");
    const letters = atob(text.slice(8));
    const bytes = new Uint8Array(letters.length);
    for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
    return new Float64Array(new Numbers(bytes.buffer));
  } catch (cause) {
    throw new InputError(`The packed values of the map ${name} are damaged. Give its file again.`, { cause });
  }
}
