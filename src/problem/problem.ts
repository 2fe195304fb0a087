/** Turns a table and settings into a job: everything that a chain needs, with every default filled in. */

import { type TableInput, tableFrom } from "../data/build-table.ts";
import { MissingValueError } from "../data/column.ts";
import { InputError } from "../data/errors.ts";
import { dropIncompleteRows } from "../data/select-rows.ts";
import type { Table } from "../data/table.ts";
import { decide } from "../decide/decide.ts";
import { type Spec, specOf } from "../decide/spec.ts";
import type { Dataset, Reasons, RowAccount, Selection } from "../process/dataset.ts";
import type { ModelDefinition, SamplerName } from "../process/model-definition.ts";
import type { ProcessPriors } from "../process/settings.ts";
import { type Config, parseConfig } from "./config.ts";
import { accountForRows } from "./row-account.ts";
import { chooseSampler } from "./sampler.ts";
import { resolveSchedule, type Schedule } from "./schedule.ts";
import { unusedColumnNotes } from "./unused-columns.ts";

export type FullConfig = Config & ProcessPriors & Schedule & { sampler: SamplerName; seed: number };

/** Plain data, which can be sent to a worker. */
export interface Job {
  readonly dataset: Dataset;
  readonly config: FullConfig;
}

export interface Problem extends Job {
  readonly definition: ModelDefinition;
  readonly table: Table;
  /** The model's columns, with one entry for each row of `table`. Replicates are shifted as the model sees them. */
  readonly selection: Selection;
  readonly rowAccount: RowAccount;
  readonly remarks: Reasons;
  readonly spec: Spec;
}

const DEFAULT_SEED = 1;

/** With the `spec` of an earlier call on the same data and settings, it obeys that and guesses nothing. */
export function prepareProblem(
  data: TableInput,
  settings: Config = {},
  custom?: ModelDefinition,
  spec?: Spec,
): Problem {
  if (spec) {
    const problem = prepareProblem(data, { ...settings, ...spec.settings }, custom);
    return { ...problem, spec, remarks: structuredClone(spec.remarks), rowAccount: spec.rows };
  }
  const notes: string[] = [];
  const config = parseConfig(settings, "Settings", notes);
  const whole = tableFrom(data, "data", config);
  // Which columns matter is the model's to say, so rows are dropped as it stumbles on them.
  for (let table = whole; ; ) {
    try {
      const remarks = {
        notes: [...notes, ...whole.notes],
        warnings: table.notes.slice(whole.notes.length),
        decisions: [...(whole.decisions ?? [])],
      };
      return prepareTable(table, whole, config, remarks, custom);
    } catch (error) {
      const complete =
        error instanceof MissingValueError && config.missing === "drop"
          ? dropIncompleteRows(table, [error.column])
          : table;
      if (complete === table) throw error;
      table = complete;
    }
  }
}

/** `whole` is the table as it was read, and `table` what is left of it without incomplete rows. */
function prepareTable(
  table: Table,
  whole: Table,
  settings: Config,
  remarks: Reasons,
  custom: ModelDefinition | undefined,
): Problem {
  const { definition, selection, observation, dataset, settings: config } = decide(table, settings, remarks, custom);
  remarks.notes.push(...unusedColumnNotes(table, selection, config));

  const beyond = config.coOccupancy?.find((row) => row > table.rowCount);
  if (beyond) throw new InputError(`"coOccupancy" names row ${beyond}, but ${table.name} has ${table.rowCount} rows.`);
  const chosen = chooseSampler(config, definition, dataset);
  const full = {
    ...config,
    ...resolveSchedule(config, dataset.count, definition.plan(dataset)),
    sampler: chosen.sampler,
    seed: config.seed ?? DEFAULT_SEED,
  } as FullConfig;
  const rowAccount = accountForRows(whole, table, selection, observation);
  const spec = specOf(settings, config, remarks, rowAccount);
  return { definition, table, selection, rowAccount, remarks, spec, dataset: chosen.dataset, config: full };
}
