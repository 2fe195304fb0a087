/** Checks the heaps in which HDF5 keeps text. The library walks a heap by its objects' sizes, for ever if one is 0. */
import type * as H5 from "h5wasm";
import { startsWith } from "../byte-stream.ts";

type FileSystem = Awaited<typeof H5.ready>["FS"];

/** A heap can only be found by searching, which in a whole recording would take far longer than the reading. */
const SEARCHED_BYTES = 1 << 26;
const SIGNATURE = "GCOL\x01\0\0\0";
/** Of a heap and of each object, with the size in its second half. */
const HEADER_BYTES = 16;

/** Object 0 is the free space, whose size includes its header. The library counts in 32 bits. */
function isEndless(view: DataView, start: number): boolean {
  const end = Math.min(view.byteLength, start + view.getUint32(start + 8, true));
  for (let at = start + HEADER_BYTES; at + HEADER_BYTES <= end; ) {
    const size = view.getUint32(at + 8, true);
    const step = view.getUint16(at, true) === 0 ? size : HEADER_BYTES + 8 * Math.ceil(size / 8);
    if (step === 0 || step >= 2 ** 31) return true;
    at += step;
  }
  return false;
}

export function checkHeaps(files: FileSystem, path: string): void {
  const bytes = new Uint8Array(Math.min(SEARCHED_BYTES, files.stat(path).size));
  const stream = files.open(path, "r");
  try {
    files.read(stream, bytes, 0, bytes.length, 0);
  } finally {
    files.close(stream);
  }
  const [view, first] = [new DataView(bytes.buffer), SIGNATURE.charCodeAt(0)];
  for (let at = bytes.indexOf(first); at >= 0 && at + HEADER_BYTES <= bytes.length; at = bytes.indexOf(first, at + 1)) {
    if (bytes[at + 1] !== SIGNATURE.charCodeAt(1) || !startsWith(bytes.subarray(at), SIGNATURE)) continue;
    if (isEndless(view, at)) throw new Error("a heap of text has a faulty size");
  }
}
