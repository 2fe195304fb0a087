/** Turns a table and settings into a job: everything that a chain needs, with every default filled in. */

import { type TableInput, tableFrom } from "../data/build-table.ts";
import { MissingValueError } from "../data/column.ts";
import { InputError } from "../data/errors.ts";
import { dropIncompleteRows } from "../data/select-rows.ts";
import type { Table } from "../data/table.ts";
import { LIMITS } from "../decide/limits.ts";
import { chooseModel } from "../models/index.ts";
import { defaultBackground } from "../process/backgrounds/default.ts";
import { planBackground } from "../process/backgrounds/plan.ts";
import type { Dataset, Reasons, RowAccount, Selection } from "../process/dataset.ts";
import { refuseBeyond } from "../process/limits.ts";
import type { ModelDefinition, SamplerName } from "../process/model-definition.ts";
import { observeReplicates } from "../process/patterns/observe.ts";
import { lineWarning } from "../process/regions/line.ts";
import { observe } from "../process/regions/observe.ts";
import { type ProcessPriors, resolvePriors } from "../process/settings.ts";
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
}

const DEFAULT_SEED = 1;

export function prepareProblem(data: TableInput, settings: Config = {}, custom?: ModelDefinition): Problem {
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
  let config = settings;
  const definition = custom ?? chooseModel(config, table);
  if (!custom && !config.model) {
    const evidence = `The columns suit the ${definition.name} model.`;
    remarks.decisions.push({ key: "model", value: definition.name, evidence, override: { model: null } });
  }

  const selected = definition.select(table, config, remarks);
  config = { ...(custom ? {} : { model: definition.name as Config["model"] }), ...config, ...selected.settings };
  const { axes } = selected.selection;
  refuseBeyond(LIMITS, { settings: config, axes });
  const { replicate } = config;
  const { selection, ...observed } = replicate
    ? observeReplicates(table, selected.selection, { ...config, replicate }, remarks)
    : { selection: selected.selection, ...observe(table, selected.selection, config, remarks) };
  config = { ...config, ...observed.settings };
  const onLine = selected.selection.isSpatial && lineWarning(selected.selection, observed.observation.rows);
  if (onLine) remarks.warnings.push(onLine);
  const prepared = definition.prepare(selection, observed.observation, config, remarks);
  config = { ...config, ...prepared.settings };
  config = { ...config, ...defaultBackground(selection, observed.observation, config, remarks) };
  const { dataset, settings: filled } = planBackground(prepared.dataset, selection.coordinates, config, table, remarks);
  config = { ...config, ...filled };
  // What was guessed since, such as bursts, may have limits too.
  refuseBeyond(LIMITS, { settings: config, axes });
  remarks.notes.push(...unusedColumnNotes(table, selection, config));

  const beyond = config.coOccupancy?.find((row) => row > table.rowCount);
  if (beyond) throw new InputError(`"coOccupancy" names row ${beyond}, but ${table.name} has ${table.rowCount} rows.`);
  const chosen = chooseSampler(config, definition, dataset);
  const full = {
    ...config,
    ...resolvePriors(config, dataset.count, dataset.domain.observedVolume),
    ...resolveSchedule(config, dataset.count, definition.sweepCost?.(dataset), definition.schedule?.(dataset)),
    sampler: chosen.sampler,
    seed: config.seed ?? DEFAULT_SEED,
  } as FullConfig;
  const rowAccount = accountForRows(whole, table, selection, observed.observation);
  return { definition, table, selection, rowAccount, remarks, dataset: chosen.dataset, config: full };
}
