/** The choice to leave out what a file itself marks as not real, such as a unit labelled noise. */
import type { Decision } from "./decision.ts";
import { type ReaderSettings, readsAsOf } from "./reader-version.ts";

export interface RejectedSettings extends ReaderSettings {
  readonly rejected?: "drop" | "keep";
}

export function dropsRejected(settings: RejectedSettings): boolean {
  return settings.rejected === undefined ? readsAsOf(3, settings) : settings.rejected === "drop";
}

export function droppingDecision(evidence: string): Decision {
  return { key: "rejected", value: "drop", evidence, override: { rejected: "keep" } };
}
