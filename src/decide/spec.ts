/** All that was decided for one fit, as plain JSON. A stored run obeys it, so a later guess cannot change its model. */
import { z } from "zod";
import type { Reasons, RowAccount } from "../process/dataset.ts";

export interface Spec {
  /** What was filled in. Laid over the user's settings, they leave nothing to guess. */
  readonly settings: Readonly<Record<string, unknown>>;
  /** What was said while deciding. */
  readonly remarks: Reasons;
  /** Why rows were left out, which the settings alone no longer say: a stray is then just outside the window. */
  readonly rows: RowAccount;
}

const texts = z.array(z.string());
const shape = z.object({
  settings: z.record(z.string(), z.unknown()),
  remarks: z.object({ notes: texts, warnings: texts, decisions: z.array(z.object({ evidence: z.string() })) }),
  rows: z.object({ leftOut: z.array(z.object({})) }),
});

/** Checks a stored spec, and leaves it as it is. */
export const specSchema = z.custom<Spec>((value) => shape.safeParse(value).success);

export function specOf(given: object, filled: object, remarks: Reasons, rows: RowAccount): Spec {
  const changed = Object.entries(filled).filter(([key, value]) => value !== Reflect.get(given, key));
  return { settings: Object.fromEntries(changed), remarks: structuredClone(remarks), rows };
}
