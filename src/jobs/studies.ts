/** The two commands that run chains, and the planning of a saved run. */

import { InputError } from "../data/errors.ts";
import type { Table } from "../data/table.ts";
import { chainsOf } from "../fit/chains.ts";
import { type CvResult, planCv } from "../fit/cv/cv.ts";
import type { Grid } from "../fit/cv/grid.ts";
import { chooseTypes, typesDecision } from "../fit/cv/types.ts";
import { concludeFit } from "../fit/fit.ts";
import { planFit } from "../fit/plan.ts";
import { hasLongFirstRound, keepsItsLengths } from "../migrations/runs.ts";
import { asReleased, settingsOfFormat } from "../migrations/settings.ts";
import { renderCvReport, renderReport } from "../report/render.ts";
import { jsonFile, resultFiles, resultNames } from "../results/files.ts";
import { CV } from "./ownership/names.ts";
import { rereadInputs } from "./run-inputs.ts";
import { type SavedRun, THIS_RELEASE } from "./saved-run.ts";
import type { Listener, Plan, Study } from "./study.ts";

export const fitStudy: Study = {
  command: "fit",
  async settle(table, { settings }, options) {
    if (settings.types !== "auto") return undefined;
    const { types, cv } = await chooseTypes(table, settings, options);
    return { settings: { types }, notes: [], details: cv };
  },
  checkSettled({ settings }) {
    if (settings.types !== "auto") return;
    throw new InputError('A job array needs a number of --types. Choose it with "neyman cv --slurm --grid types=1:5".');
  },
  foresee(table, request) {
    if (request.settings.types !== "auto") return undefined;
    return [CV, ...fitStudy.plan(table, { ...request, settings: { ...request.settings, types: 1 } }).fileNames];
  },
  plan(table, { settings, notes, details: cv, round, formatVersion, specs }) {
    const isFixed = keepsItsLengths(formatVersion, settings);
    const startsLong = hasLongFirstRound(formatVersion);
    const { problem, rule } = planFit(table, settings, { isFixed, startsLong, round, spec: specs?.[0] });
    if (cv) problem.remarks.decisions.push(typesDecision(cv as CvResult));
    problem.remarks.notes.push(...notes);
    return {
      tasks: chainsOf(problem),
      remarks: problem.remarks,
      specs: [problem.spec],
      fileNames: [...(cv ? [CV] : []), ...resultNames(problem)],
      rule,
      async finish(chains, read, options, wayOn = "resume") {
        const result = await concludeFit(problem, chains, read, options, wayOn);
        const files = [...(cv ? [jsonFile(CV, cv)] : []), ...resultFiles(result)];
        const report = (): Promise<string> => renderReport(result, { cv: cv as CvResult | undefined });
        return { files, findings: { fit: result }, remarks: result.summary, report };
      },
    };
  },
};

export const cvStudy: Study = {
  command: "cv",
  plan(table, { settings, notes, details, specs }) {
    const { candidates, tasks, finish } = planCv(table, settings, details as Grid, undefined, specs);
    return {
      tasks,
      remarks: { notes, warnings: [] },
      specs: candidates.flatMap(({ problems }) => problems.map(({ spec }) => spec)),
      fileNames: [CV],
      async finish({ records, remarks }) {
        const result = finish(records);
        result.notes.push(...notes, ...remarks.notes);
        result.warnings.push(...remarks.warnings);
        const report = (): Promise<string> => renderCvReport(result);
        return { files: [jsonFile(CV, result)], findings: { cv: result }, remarks: result, report };
      },
    };
  },
};

const STUDIES: readonly Study[] = [fitStudy, cvStudy];

/** A saved run's command and data. */
export interface Planner {
  readonly study: Study;
  readonly table: Table;
  /** Plans the run, with these settings or others, and with the defaults of the release that began it. */
  plan(run: SavedRun): Plan;
}

/** Reads the run's data, from `moved` if that is given. */
export async function openPlanner(run: SavedRun, terminal: Listener, moved?: string): Promise<Planner> {
  const { command, input, settings, version, formatVersion } = run.manifest;
  if (version !== THIS_RELEASE.version) {
    terminal.warn(`${run.folder} was begun by release ${version}, whose draws may differ from this one's.`);
  }
  const table = await rereadInputs(input, run.checkpoint, asReleased(settings, formatVersion), moved);
  const [study] = STUDIES.filter((study) => study.command === command);
  const plan = ({ manifest }: SavedRun): Plan =>
    study.plan(table, {
      ...manifest,
      settings: settingsOfFormat(manifest.formatVersion, manifest.settings, table, command === "cv"),
    });
  return { study, table, plan };
}
