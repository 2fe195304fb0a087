/** The manual's table of what cannot be combined. */
import { LIMITS } from "../../src/decide/limits.ts";
import { CUSTOM_LIMITS } from "../../src/models/custom/limits.ts";
import { capitalised } from "../../src/process/limits.ts";

export function limitsSection(): string {
  const byPart = new Map<string, string[]>();
  for (const { part, excludes } of [...LIMITS, ...CUSTOM_LIMITS]) {
    byPart.set(part.name, [...(byPart.get(part.name) ?? []), ...excludes.map(({ name }) => name)]);
  }
  const rows = [...byPart].map(([part, others]) => [part, others.join("; ")].map(capitalised));
  const head = ["This", "Cannot be combined with any of these"];
  const widths = head.map((_, column) => Math.max(...[head, ...rows].map((row) => row[column].length)));
  const lines = [head, widths.map((width) => "-".repeat(width)), ...rows].map(
    (row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`,
  );
  return `## What cannot be combined\n\nSuch a fit is refused before sampling starts, with advice on what to do instead.\n\n${lines.join("\n")}`;
}
