/** The built-in models and their config keys. */

import { z } from "zod";
import { InputError } from "../data/errors.ts";
import type { Table } from "../data/table.ts";
import type { Limit } from "../process/limits.ts";
import type { ModelDefinition } from "../process/model-definition.ts";
import { documents } from "./documents/index.ts";
import { documentLimits } from "./documents/limits.ts";
import { documentsShape } from "./documents/settings.ts";
import { gaussian } from "./gaussian/index.ts";
import { gaussianLimits } from "./gaussian/limits.ts";
import { gaussianShape } from "./gaussian/settings.ts";
import { sequences } from "./sequences/index.ts";
import { sequenceLimits } from "./sequences/limits.ts";
import { ppseqSchema, translatePpseq } from "./sequences/ppseq.ts";
import { sequencesShape } from "./sequences/settings.ts";

export { BACKGROUND_STARTS, STEADY_SOURCES } from "./gaussian/limits.ts";
export { createSteadyKernel, prepareSteady } from "./gaussian/steady.ts";
export { TermModel } from "./gaussian/term-model.ts";
export { PopulationBackground } from "./sequences/population/background.ts";
export type { PopulationDataset } from "./sequences/population/plan.ts";

interface BuiltInModel {
  readonly definition: ModelDefinition;
  /** Its heading in the help. */
  readonly title: string;
  /** The keys that only it takes, and those of them that only a simulation reads. */
  readonly shape: object;
  readonly simulationKeys: readonly string[];
  readonly limits: readonly Limit[];
}

/** In the order in which they are tried on a table. */
export const MODELS: readonly BuiltInModel[] = [
  {
    definition: sequences,
    title: "Spike sequences",
    shape: sequencesShape,
    simulationKeys: ["duration", "burstSize"],
    limits: sequenceLimits,
  },
  {
    definition: documents,
    title: "Documents",
    shape: documentsShape,
    simulationKeys: ["documents", "authors", "words", "copies", "documentLength"],
    limits: documentLimits,
  },
  {
    definition: gaussian,
    title: "Gaussian clusters",
    shape: gaussianShape,
    simulationKeys: ["dimensions"],
    limits: gaussianLimits,
  },
];

/** The config keys of other programs, which are translated into ours. */
export const FOREIGN_SETTINGS = { program: "PPSeq.jl", shape: ppseqSchema.shape, translate: translatePpseq };

export const modelShape = {
  model: z.enum(["gaussian", "sequences", "documents"]).optional().describe("The model; guessed from the columns"),
  time: z.string().optional().describe("The column of times or dates"),
  ...gaussianShape,
  ...sequencesShape,
  ...documentsShape,
};

type ModelSettings = { readonly model?: string };

export function ownKeys(shape: object, settings: object): string[] {
  return Object.entries(settings).flatMap(([key, value]) => (value !== undefined && key in shape ? [key] : []));
}

function impliedModel(settings: ModelSettings): BuiltInModel | undefined {
  return (
    MODELS.find(({ definition }) => definition.name === settings.model) ??
    MODELS.find(({ shape }) => ownKeys(shape, settings).length > 0)
  );
}

/**
 * The settings to read a fit's data with. A matrix stays a plain table if they ask for another model than that of
 * spikes, or name a column of neurons other than the one that a matrix would give.
 */
export function readingSettings<Settings extends ModelSettings & { neuron?: string; matrix?: string }>(
  settings: Settings,
): Settings {
  const mayBeSpikes = (impliedModel(settings)?.definition ?? sequences) === sequences;
  return mayBeSpikes && (settings.neuron ?? "neuron") === "neuron"
    ? settings
    : { ...settings, matrix: settings.matrix ?? "no" };
}

/** The model that the settings name or imply, or else the one that recognises the table. */
export function chooseModel(settings: ModelSettings, table?: Table): ModelDefinition {
  const chosen =
    impliedModel(settings) ?? MODELS.find(({ definition }) => table && definition.recognises(table, settings));
  const definition: ModelDefinition = chosen?.definition ?? gaussian;
  for (const other of MODELS) {
    const [key] = other.definition === definition ? [] : ownKeys(other.shape, settings);
    if (key)
      throw new InputError(`"${key}" is a setting of the ${other.definition.name} model, not of ${definition.name}.`);
  }
  return definition;
}
