/** The decision that a setting's columns were guessed. */
import type { Decision } from "./decision.ts";

/** `title` is what the columns hold, as in "Coordinates". */
export function columnDecision(key: string, title: string, value: string | readonly string[]): Decision {
  return { key, value, evidence: `${title}: ${[value].flat().join(", ")}.`, override: { [key]: null } };
}
