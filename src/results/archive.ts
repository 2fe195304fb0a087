/**
 * A binary file of plain data with typed arrays in it, for checkpoints and stored draws.
 *
 * The layout, little-endian and in parts padded to 8 bytes: "NEYMAN\r\n", the format version and the outline's length
 * as 32-bit words, the outline as JSON, each array's bytes, and a 64-bit checksum of all that.
 */
import { InputError } from "../data/errors.ts";
import { FORMAT_VERSION } from "./format.ts";

const SIGNATURE_TEXT = "NEYMAN\r\n";
const SIGNATURE = new TextEncoder().encode(SIGNATURE_TEXT);
const HEADER_BYTES = 16;
const CHECKSUM_BYTES = 8;
const ARRAY_TYPES = {
  Int8Array,
  Uint8Array,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
};

/** What stands in the outline for a value that JSON cannot hold. */
type Placeholder = { $number?: string; $array?: keyof typeof ARRAY_TYPES; length: number };

function padding(length: number): number {
  return -length & 7;
}

/** Each step is one-to-one in both the word and the state, so a change to a single word always shows. */
function checksum(parts: readonly Uint8Array[]): Uint8Array {
  let low = 0x243f6a88;
  let high = 0x13198a2e;
  const pair = new DataView(new ArrayBuffer(8));
  let filled = 0;
  const absorb = (view: DataView, start: number, end: number): void => {
    let a = low;
    let b = high;
    for (let at = start; at < end; at += 8) {
      a = Math.imul(a ^ view.getInt32(at, true), 0x9e3779b1);
      b = Math.imul(b ^ view.getInt32(at + 4, true), 0x85ebca6b);
      a = (((a << 15) | (a >>> 17)) + b) | 0;
      b = (((b << 13) | (b >>> 19)) + a) | 0;
    }
    low = a;
    high = b;
  };
  for (const part of parts) {
    // Only an array's last few bytes and the padding after them go through `pair`.
    const whole = filled === 0 ? part.length - (part.length % 8) : 0;
    absorb(new DataView(part.buffer, part.byteOffset, whole), 0, whole);
    for (const byte of part.subarray(whole)) {
      pair.setUint8(filled, byte);
      filled = (filled + 1) % 8;
      if (filled === 0) absorb(pair, 0, 8);
    }
  }
  return new Uint8Array(Int32Array.of(low, high).buffer);
}

/** The file's bytes, in parts. The arrays are not copied, so they must not change until the parts are written. */
export function packArchive(value: unknown, version: number = FORMAT_VERSION): Uint8Array[] {
  const arrays: Uint8Array[] = [];
  const outline = JSON.stringify(value, (_, item) => {
    if (Object.is(item, -0)) return { $number: "-0" };
    if (typeof item === "number") return Number.isFinite(item) ? item : { $number: String(item) };
    if (item instanceof Map || item instanceof Set) return [...item];
    if (!ArrayBuffer.isView(item)) return item;
    arrays.push(new Uint8Array(item.buffer, item.byteOffset, item.byteLength));
    return { $array: item.constructor.name, length: (item as Uint8Array).length };
  });
  const text = new TextEncoder().encode(outline);
  const sizes = new Uint8Array(Uint32Array.of(version, text.length).buffer);
  const parts = [SIGNATURE, sizes, text, ...arrays].flatMap((part) =>
    padding(part.length) === 0 ? [part] : [part, new Uint8Array(padding(part.length))],
  );
  return [...parts, checksum(parts)];
}

/** A short text that all but surely differs between different plain data. It is the same in every format. */
export function fingerprintOf(value: unknown): string {
  return Array.from(packArchive(value, 1).at(-1) ?? [], (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** Whether a file that begins with this text is an archive, be it whole or damaged. */
export function isArchiveStart(text: string): boolean {
  return text.startsWith(SIGNATURE_TEXT);
}

export function checkFormatVersion(version: number, name: string): void {
  if (version <= FORMAT_VERSION) return;
  throw new InputError(
    `${name} has format version ${version}, and this release reads up to ${FORMAT_VERSION}. Update neyman-scott.`,
  );
}

/** `advice` ends the message about a damaged file. */
export function unpackArchive<Value>(file: Uint8Array, name: string, advice: string): Value {
  const bytes = file.byteOffset % 8 === 0 ? file : new Uint8Array(file);
  const end = bytes.length - CHECKSUM_BYTES;
  const isIntact =
    end >= HEADER_BYTES &&
    padding(end) === 0 &&
    SIGNATURE.every((byte, at) => bytes[at] === byte) &&
    checksum([bytes.subarray(0, end)]).every((byte, at) => bytes[end + at] === byte);
  if (!isIntact) throw new InputError(`${name} is damaged: it does not match its checksum. ${advice}`);
  const [version, outlineBytes] = new Uint32Array(bytes.buffer, bytes.byteOffset + SIGNATURE.length, 2);
  checkFormatVersion(version, name);
  let at = HEADER_BYTES + outlineBytes;
  return JSON.parse(new TextDecoder().decode(bytes.subarray(HEADER_BYTES, at)), (_, item: Placeholder | null) => {
    if (item?.$number) return Number(item.$number);
    if (!item?.$array) return item;
    at += padding(at);
    const array = new ARRAY_TYPES[item.$array](bytes.buffer as ArrayBuffer, bytes.byteOffset + at, item.length);
    at += array.byteLength;
    // A view would keep the whole file in memory for the sake of its smallest array.
    return array.slice();
  });
}
