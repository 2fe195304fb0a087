/** Draws a data set from a model. */
import type { NumberColumn, SimulatedColumns } from "../data/typed-columns.ts";
import { LIMITS } from "../decide/limits.ts";
import { Random } from "../math/random.ts";
import { chooseModel } from "../models/index.ts";
import { refuseBeyond } from "../process/limits.ts";
import { MAPS } from "../process/maps/limits.ts";
import type { ModelDefinition } from "../process/model-definition.ts";
import { resolvePriors } from "../process/settings.ts";
import { type Config, parseConfig } from "./config.ts";
import { simulateStudy } from "./study.ts";

/** Keeps a simulation's stream apart from that of a chain with the same seed. */
const STREAM = -1;

/** Columns of points with their true `cluster`, 0 being background. A rate given as a gamma prior is drawn from it. */
export function simulate(settings: Config & { model: "sequences" }): SimulatedColumns & { readonly time: NumberColumn };
export function simulate(settings?: Config, options?: { model?: ModelDefinition }): SimulatedColumns;
export function simulate(settings: Config = {}, options: { model?: ModelDefinition } = {}): SimulatedColumns {
  const config = parseConfig(settings);
  // Refuses the same meaningless combinations of priors as a fit does.
  resolvePriors(config, 1, 1);
  const definition = options.model ?? chooseModel(config);
  refuseBeyond(
    LIMITS.filter(({ part }) => part === MAPS),
    { settings: { ...config, model: definition.name }, axes: [] },
  );
  const start = (): Random => new Random(config.seed ?? 1, STREAM);
  const { study } = config;
  return (
    study ? simulateStudy(definition, config, study, start) : definition.simulate(config, start())
  ) as SimulatedColumns;
}
