/** Looks into files that may be anyone's. A link, a folder or what cannot be read looks like an empty file. */
import { createHash } from "node:crypto";
import { closeSync, lstatSync, openSync, readdirSync, readSync, type Stats } from "node:fs";

const CHUNK_BYTES = 1 << 20;
/** No JSON file, page or script of ours is longer. */
const MOST_TEXT_BYTES = 1 << 28;

/** What stands under this name, even if it is a broken link. */
export function entryAt(path: string): Stats | undefined {
  try {
    return lstatSync(path);
  } catch {
    return undefined;
  }
}

export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** It yields one buffer again and again. */
export function* chunksOf(path: string): Generator<Buffer> {
  if (!entryAt(path)?.isFile()) return;
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  let file: number | undefined;
  try {
    file = openSync(path, "r");
    for (let count = readSync(file, buffer); count > 0; count = readSync(file, buffer)) yield buffer.subarray(0, count);
  } catch {
    return;
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

export function digestOf(chunks: Iterable<string | Uint8Array>): string {
  const hash = createHash("sha256");
  for (const chunk of chunks) hash.update(chunk);
  return hash.digest("hex");
}

export function beginningOf(path: string): string {
  const [chunk] = chunksOf(path);
  return chunk?.toString() ?? "";
}

export function textOf(path: string): string {
  if ((entryAt(path)?.size ?? 0) > MOST_TEXT_BYTES) return "";
  return Buffer.concat(Array.from(chunksOf(path), (chunk) => Buffer.from(chunk))).toString();
}

/** A file that is no JSON object has no keys. */
export function jsonOf(path: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(textOf(path)));
  } catch {
    return {};
  }
}
