/** Reports as text. The code that makes them is large, and is loaded only when one is asked for. */
import type { CvResult } from "../fit/cv/cv.ts";
import { reviveResult } from "../results/postable.ts";
import type { FitResult } from "../results/result.ts";

export interface ReportExtras {
  /** A comparison of settings, to show beside the fit. */
  readonly cv?: CvResult;
}

/** The text of `report.html`: one page that needs no network. The same result always gives the same text. */
export async function renderReport(result: FitResult, { cv }: ReportExtras = {}): Promise<string> {
  return (await import("./page.ts")).fitPage(reviveResult(result), cv);
}

/** The same for a cross-validation alone. */
export async function renderCvReport(cv: CvResult): Promise<string> {
  return (await import("./page.ts")).cvPage(cv);
}
