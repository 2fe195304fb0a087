/** The files that the user can take away. */
import { Zip, ZipDeflate } from "fflate";
import { type FitResult, renderReport, resultFiles } from "neyman-scott";
import type { Download } from "../protocol.ts";

/** The zip holds what `neyman fit` writes into its folder. */
export async function fileOf(fitted: FitResult, what: Download, source: string): Promise<[string, Blob]> {
  const result = { ...fitted, summary: { ...fitted.summary, source } };
  const stem = source.replace(/(\.\w+)?(\.gz)?$/, "");
  const report = await renderReport(result);
  if (what === "report") return [`${stem}-report.html`, new Blob([report], { type: "text/html" })];
  const parts: BlobPart[] = [];
  const zip = new Zip((error, part) => {
    if (error) throw error;
    parts.push(part.slice());
  });
  const encoder = new TextEncoder();
  for (const file of [...resultFiles(result), { name: "report.html", chunks: () => [report] }]) {
    const entry = new ZipDeflate(file.name, { level: 1 });
    zip.add(entry);
    for (const chunk of file.chunks()) entry.push(typeof chunk === "string" ? encoder.encode(chunk) : chunk);
    entry.push(new Uint8Array(0), true);
  }
  zip.end();
  return [`${stem}-results.zip`, new Blob(parts, { type: "application/zip" })];
}
