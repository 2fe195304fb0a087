/** Decides whether texts that were posted again count once. */

import { readsAsOf } from "../../data/reader-version.ts";
import { replicateLabels } from "../../data/replicate-labels.ts";
import type { Table } from "../../data/table.ts";
import { extent, indices } from "../../math/arrays.ts";
import type { Axis } from "../../process/axes.ts";
import type { Reasons } from "../../process/dataset.ts";
import { readRange } from "../../process/regions/box.ts";
import { repeatsDecision } from "../../process/repeats.ts";
import { findFirstPostings } from "./copies.ts";
import type { DocumentSettings } from "./settings.ts";
import type { Texts } from "./texts.ts";

/**
 * A copy comes within this share of the corpus's time, which no event's width passes, or in a tiny corpus within the
 * time of so many documents. It also comes within so many days.
 */
const USUAL_SPAN = { share: 0.25, documents: 10, days: 30 };

function usualSpan(axis: Axis, times: Float64Array): number {
  const [first, last] = extent(times);
  const share = Math.max(USUAL_SPAN.share, USUAL_SPAN.documents / times.length);
  const span = Math.min(share * (last - first), axis.kind === "date" ? USUAL_SPAN.days : Infinity);
  return Number(span.toPrecision(2)) || 1;
}

/** Each row's first posting, if repeats are on. One in a stated window comes before any outside it. */
export function selectPostings(
  table: Table,
  { texts, axis, times }: { texts: Texts; axis: Axis; times: Float64Array },
  settings: DocumentSettings,
  remarks: Reasons,
): { firstPostings?: Int32Array } & Pick<DocumentSettings, "repeats" | "copySpan"> {
  const isCurrent = readsAsOf(3, settings);
  const {
    repeats = "auto",
    replicate,
    condition,
    window,
    copySpan = isCurrent ? usualSpan(axis, times) : undefined,
  } = settings;
  const ranges = Array.isArray(window) ? window.map((range) => readRange(range, axis)) : [];
  const isOutside = times.map((time) => (ranges.some(([low, high]) => low <= time && time <= high) ? 0 : 1));
  const firstPostings = findFirstPostings({
    texts,
    times,
    span: copySpan ?? Infinity,
    compare: (a, b) => isOutside[a] - isOutside[b] || times[a] - times[b] || a - b,
    groups: replicate === undefined ? undefined : replicateLabels(table, { replicate, condition }).codes,
    countsCopies: !isCurrent,
  });
  const copies = indices(table.rowCount).filter((row) => firstPostings[row] !== row);
  const on = { firstPostings, repeats: "on" as const, ...(copySpan && { copySpan }) };
  if (copies.length === 0) {
    if (repeats === "auto") remarks.decisions.push(repeatsDecision("off", "No text is a copy of an earlier one."));
    return repeats === "on" ? on : { repeats: "off" };
  }
  const found = `${copies.length} ${copies.length === 1 ? "document repeats" : "documents repeat"} an earlier text (first: ${table.locate(copies[0])}).`;
  if (repeats === "off") {
    remarks.warnings.push(`${found} All are kept, and copies close in time can make an event of their own.`);
    return { repeats };
  }
  const within = copySpan ? ` within ${copySpan} ${axis.unit ?? "units of time"}` : "";
  const evidence = `Repeats are on: ${found} A text counts once, at its first posting, and its copies${within} share its event.`;
  const decision = { ...repeatsDecision("on", evidence), override: { repeats: "off", copySpan: null } };
  if (repeats === "auto") remarks.decisions.push(decision);
  else remarks.notes.push(evidence);
  return on;
}
