/** The files that the user can take away. */
import { Zip, ZipDeflate } from "fflate";
import type { ResultFile } from "neyman-scott";

export function zipOf(files: readonly ResultFile[], name: string): File {
  const parts: BlobPart[] = [];
  const zip = new Zip((error, part) => {
    if (error) throw error;
    parts.push(part.slice());
  });
  const encoder = new TextEncoder();
  for (const file of files) {
    const entry = new ZipDeflate(file.name, { level: 1 });
    zip.add(entry);
    for (const chunk of file.chunks()) entry.push(typeof chunk === "string" ? encoder.encode(chunk) : chunk);
    entry.push(new Uint8Array(0), true);
  }
  zip.end();
  return new File(parts, name, { type: "application/zip" });
}
