/** The manual's list of what cannot be combined. */
import { LIMITS } from "../../src/decide/limits.ts";
import { CUSTOM_LIMITS } from "../../src/models/custom/limits.ts";
import { capitalised } from "../../src/process/limits.ts";

export function limitsSection(): string {
  const byPart = new Map<string, string[]>();
  for (const { part, excludes } of [...LIMITS, ...CUSTOM_LIMITS]) {
    byPart.set(part.name, [...(byPart.get(part.name) ?? []), ...excludes.map(({ name }) => name)]);
  }
  const lines = [...byPart].map(([part, others]) => `- **${capitalised(part)}** with: ${others.join("; ")}.`);
  return `## What cannot be combined\n\nThese pairs are refused before sampling, with advice.\n\n${lines.join("\n")}`;
}
