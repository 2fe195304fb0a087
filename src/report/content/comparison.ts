/** Whether the setting that a cross-validation chose won clearly, or in a tie. */
import type { CvResult, CvRow } from "../../fit/cv/cv.ts";
import { bestRowOf } from "../../fit/cv/cv.ts";
import { showList } from "../../results/verdicts/words.ts";
import { showCount } from "../plots/format.ts";
import type { ComparedRow, CvContent } from "./types.ts";

/** The 97.5% points of Student's t, from one degree of freedom on. */
const STUDENT = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228];

/** Beyond the table, the series in 1 / dof is right to three digits. */
function studentFactor(dof: number): number {
  return STUDENT[dof - 1] ?? 1.96 + 2.372 / dof + 2.823 / dof ** 2;
}

export function cvContent(cv: CvResult): CvContent {
  const factor = studentFactor(cv.folds - 1);
  const highest = cv.rows.findIndex(({ difference }) => difference === 0);
  const judge = (row: CvRow, place: number): ComparedRow => {
    const margin = factor * row.differenceError;
    return { ...row, margin, standing: place === highest ? "highest" : -row.difference > margin ? "lower" : "tie" };
  };
  return { rows: cv.rows.map(judge), folds: cv.folds, factor, best: bestRowOf(cv) };
}

export function cvFinding({ rows, best, folds }: CvContent): { headline: string; paragraph: string } {
  const { name, standing } = rows[best];
  const worded = (ending: string, finding: string): ReturnType<typeof cvFinding> => ({
    headline: `Cross-validation chooses ${name}${ending}`,
    paragraph: `Of ${showCount(rows.length, "setting")} compared on held-out data in ${folds} folds, ${finding}`,
  });
  if (rows.length === 1) return worded("", `${name} has no rival.`);
  const rule = "is chosen as the simplest whose score is within two standard errors of the highest.";
  if (standing === "lower") {
    const { name: highest } = rows.find((row) => row.standing === "highest") ?? rows[best];
    const finding = `${highest} predicts better than ${name} by more than chance would explain, but not by much.`;
    return worded(`, though ${highest} scores higher`, `${finding} ${name} is chosen as the simpler.`);
  }
  const tied = rows.filter((row) => row.standing !== "lower").map((row) => row.name);
  if (tied.length === 1) return worded(", a clear win", `${name} beats every other by more than chance would explain.`);
  return worded(", in a tie", `${showList(tied)} predict about equally well. ${name} ${rule}`);
}
