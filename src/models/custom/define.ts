/** Turns a user's specification into a model that `fit` and `simulate` take. */

import type { Columns } from "../../data/table.ts";
import type { Random } from "../../math/random.ts";
import { type Axis, showCoordinates, volumeOf } from "../../process/axes.ts";
import type { Dataset, Domain, Observation, Selection } from "../../process/dataset.ts";
import { refuseBeyond } from "../../process/limits.ts";
import {
  type ClusterSummary,
  intervalColumns,
  type ModelDefinition,
  PLAIN_STEPS,
  USUAL_PLAN,
} from "../../process/model-definition.ts";
import { POINT_OUTPUTS } from "../../process/outputs.ts";
import { readWindow } from "../../process/regions/window.ts";
import type { ProcessSettings } from "../../process/settings.ts";
import { simulatePoints } from "../../process/simulate.ts";
import { arrangeRows } from "../../process/tile-order.ts";
import { selectCoordinates } from "../gaussian/columns.ts";
import type { GaussianSettings } from "../gaussian/settings.ts";
import { MODELS, ownKeys } from "../index.ts";
import { CUSTOM_LIMITS } from "./limits.ts";
import { CustomModel } from "./model.ts";
import { type EventParameters, type ModelSpecification, modelError, probe, type Shape } from "./specification.ts";

type Settings = GaussianSettings & {
  readonly model?: string;
  readonly sampler?: string;
  readonly backend?: string;
  readonly splitMergeMoves?: number;
  readonly raiseMoves?: number;
};

/** Values with which a built-in model's setting asks for nothing. */
const IDLE = [false, "off", "none"];
const STARTING_SIZE = 15;
/** What a simulation's window holds by default. */
const SIMULATED = { events: 20, backgroundPoints: 200, weightShape: 9, weightRate: 0.3 };
/** With `edges: "correct"`, simulated events lie up to this many spreads outside the window. */
const MARGIN = 10;

function checkSettings(specification: ModelSpecification, settings: Settings): void {
  const refuse = (isMeaningless: unknown, cause: string): void => {
    if (isMeaningless) throw modelError(specification, cause);
  };
  refuse(settings.model, `the config names another model, "${settings.model}". Leave that key out`);
  refuseBeyond(CUSTOM_LIMITS, { settings, axes: [] });
  for (const { definition, shape } of MODELS) {
    const key = ownKeys(shape, settings).find((key) => key !== "coords" && !IDLE.includes(Reflect.get(settings, key)));
    refuse(key, `"${key}" is a setting of the ${definition.name} model`);
  }
  if (specification.marginals) return;
  refuse(settings.sampler === "collapsed", 'the collapsed sampler needs "marginals". Use "conditional" or "rjmcmc"');
  refuse(settings.splitMergeMoves || settings.raiseMoves, 'the split-merge and raising moves need "marginals"');
}

function checkAxes(specification: ModelSpecification, { spreads, parameterNames }: Shape, names: string[]): void {
  if (names.length !== spreads.length) {
    throw modelError(
      specification,
      `its offsets have ${spreads.length} coordinates, but these are ${names.join(", ")}`,
    );
  }
  const shared = names.find((name) => parameterNames.includes(name));
  if (shared) throw modelError(specification, `"${shared}" names both a coordinate and a parameter`);
}

function datasetOf({ coordinates }: Pick<Selection, "coordinates">, observation: Observation): Dataset {
  const arranged = arrangeRows(observation, observation.domain.axes.length, (row, positions, start) => {
    for (let d = 0; d < coordinates.length; d++) positions[start + d] = coordinates[d][row];
  });
  return { ...arranged, domain: observation.domain, startingSize: STARTING_SIZE };
}

function eventColumns(axes: readonly Axis[], { parameterNames }: Shape, clusters: readonly ClusterSummary[]): Columns {
  return Object.assign(
    {},
    ...axes.map((axis, d) => intervalColumns(axis.name, clusters, 1 + d, (values) => showCoordinates(values, axis))),
    ...parameterNames.map((name, i) => intervalColumns(name, clusters, 1 + axes.length + i)),
  );
}

function simulate(
  specification: ModelSpecification,
  shape: Shape,
  settings: Settings & ProcessSettings,
  random: Random,
): Columns {
  checkSettings(specification, settings);
  const { spreads } = shape;
  const names = settings.coords ?? Array.from(spreads, (_, d) => (spreads.length <= 3 ? "xyz"[d] : `x${d + 1}`));
  checkAxes(specification, shape, names);
  const axes = names.map((name): Axis => ({ name, kind: "number" }));
  const { box } = readWindow(settings.window ?? axes.map(() => [0, 1]), axes);
  const margin = settings.edges === "correct" ? MARGIN : 0;
  const parentBox = box.map(([low, high], d) => [low - margin * spreads[d], high + margin * spreads[d]] as const);
  const volume = volumeOf(box, axes);
  const domain: Domain = { axes, box, parentBox, observedVolume: volume };
  const none = new Int32Array(0);
  const dataset = datasetOf({ coordinates: [] }, { domain, rows: none, heldOutRows: none });
  const rates = { eventRate: SIMULATED.events / volume, backgroundRate: SIMULATED.backgroundPoints / volume };
  const model = new CustomModel(specification, shape, dataset);
  const { coordinates, clusters } = simulatePoints(model, domain, settings, { ...SIMULATED, ...rates }, random);
  return { ...Object.fromEntries(names.map((name, d) => [name, coordinates[d]])), cluster: clusters };
}

/** A cluster model of your own, for `fit(data, config, { model })` and `simulate(config, { model })`. */
export function defineModel<Parameters extends EventParameters>(
  specification: ModelSpecification<Parameters>,
): ModelDefinition {
  const shape = probe(specification);
  const definition: ModelDefinition<Settings> = {
    ...PLAIN_STEPS,
    name: specification.name,
    recognises: () => false,
    select(table, settings, remarks) {
      checkSettings(specification, settings);
      const selected = selectCoordinates(table, { ...settings, geographic: false }, remarks);
      checkAxes(
        specification,
        shape,
        selected.selection.axes.map(({ name }) => name),
      );
      return selected;
    },
    prepare: (selection, observation) => ({ dataset: datasetOf(selection, observation), settings: {} }),
    create: (dataset) => new CustomModel(specification, shape, dataset),
    preferredSampler: () => "conditional",
    plan: () => USUAL_PLAN,
    explore: async () => ({}),
    check: () => [],
    outputs: POINT_OUTPUTS,
    tabulate: ({ domain }, { clusters }) => ({ events: eventColumns(domain.axes, shape, clusters) }),
    simulate: (settings, random) => simulate(specification, shape, settings, random),
  };
  return definition;
}
