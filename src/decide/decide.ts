/**
 * The one place that decides. Each step guesses what the settings leave open, records a `Decision`, and fills in the
 * settings that state it. Given those settings again, no step has anything left to guess.
 */

import type { Table } from "../data/table.ts";
import { chooseModel } from "../models/index.ts";
import type { OmoriSettings } from "../parts/kernel/omori/settings.ts";
import { planBackground } from "../process/backgrounds/plan.ts";
import type { BackgroundSettings } from "../process/backgrounds/settings.ts";
import type { Dataset, Observation, Reasons, Selection } from "../process/dataset.ts";
import { refuseBeyond } from "../process/limits.ts";
import type { MapSettings } from "../process/maps/settings.ts";
import type { ModelDefinition } from "../process/model-definition.ts";
import type { PoolingSettings } from "../process/pooling/settings.ts";
import type { RegionSettings } from "../process/regions/settings.ts";
import { type ProcessPriors, type ProcessSettings, resolvePriors } from "../process/settings.ts";
import { defaultBackground } from "./background/default.ts";
import { defaultStarts, planHeads } from "./background/starts.ts";
import { planSteady, type SteadySettings } from "./background/steady.ts";
import { decideExposure, priorsUnderMaps, windowUnderMaps } from "./exposure.ts";
import { LIMITS } from "./limits.ts";
import { checkMaps } from "./maps.ts";
import { planPooling, replicatesOfConditions } from "./pooling.ts";
import { lineWarning } from "./window/line.ts";
import { edgesDecision, observe } from "./window/observe.ts";
import { observeReplicates } from "./window/replicates.ts";

type Open = RegionSettings &
  ProcessSettings &
  BackgroundSettings &
  SteadySettings &
  OmoriSettings &
  MapSettings &
  PoolingSettings & { readonly model?: string };

export interface Decided<Settings> {
  readonly definition: ModelDefinition;
  readonly selection: Selection;
  readonly observation: Observation;
  readonly dataset: Dataset;
  readonly settings: Settings & ProcessPriors;
}

/** In order: the model, its columns and repeats, the window, the background, the model's own scales, the pooling and the priors. */
export function decide<Settings extends Open>(
  table: Table,
  given: Settings,
  remarks: Reasons,
  custom?: ModelDefinition,
): Decided<Settings> {
  let settings = given;
  const fill = (filled: object): void => {
    settings = { ...settings, ...filled };
  };
  const definition = custom ?? chooseModel(given, table);
  if (!custom && !given.model) {
    const evidence = `The columns suit the ${definition.name} model.`;
    remarks.decisions.push({ key: "model", value: definition.name, evidence, override: { model: null } });
    fill({ model: definition.name });
  }

  fill(replicatesOfConditions(settings));
  const selected = definition.select(table, settings, remarks);
  fill(selected.settings);
  const { axes, isSpatial } = selected.selection;
  refuseBeyond(LIMITS, { settings, axes });

  fill(windowUnderMaps(selected.selection, settings));
  const { replicate } = settings;
  const { selection, ...observed } = replicate
    ? observeReplicates(table, selected.selection, { ...settings, replicate }, remarks)
    : { selection: selected.selection, ...observe(table, selected.selection, settings, remarks) };
  fill(observed.settings);
  checkMaps(settings, selected.selection, observed.observation, table, remarks);
  const { observation, maps, ...mapped } = decideExposure(
    table,
    selection,
    observed.observation,
    { ...settings, edges: given.edges },
    remarks,
  );
  fill(mapped.settings);
  if (given.edges === undefined) remarks.decisions.push(edgesDecision(settings.edges));
  const onLine = isSpatial && lineWarning(selected.selection, observation.rows);
  if (onLine) remarks.warnings.push(onLine);

  fill(defaultBackground(selection, observation, settings, remarks));
  fill(defaultStarts(selection, settings, remarks));
  const prepared = definition.prepare(selection, observation, settings, remarks);
  fill(prepared.settings);
  const planned = planBackground(prepared.dataset, selection.coordinates, settings, table, remarks);
  fill(planned.settings);
  // What was guessed since, such as bursts, may have limits too.
  refuseBeyond(LIMITS, { settings, axes });

  const pooled = planPooling(table, observation.domain.replicates, settings, remarks);
  fill(pooled.settings);
  const steady = planSteady(planned.dataset, selection, observation, settings, planHeads(table, selection, settings));
  const dataset = {
    ...steady,
    ...(maps && { maps: { ...maps.plan, sortOfPoint: steady.rows.map((row) => maps.sortOfRow[row]) } }),
    ...(pooled.plan && { pooling: pooled.plan }),
  };
  if (maps) fill(priorsUnderMaps(settings, dataset.count, maps.plan));
  const priors = resolvePriors(settings, dataset.count, dataset.domain.observedVolume);
  return { definition, selection, observation, dataset, settings: { ...settings, ...priors } };
}
