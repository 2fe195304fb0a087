/** Simulates a study: replicates that vary around the values of their conditions. */
import { InputError } from "../data/errors.ts";
import type { Columns } from "../data/table.ts";
import { extent } from "../math/arrays.ts";
import { Random } from "../math/random.ts";
import type { ModelDefinition } from "../process/model-definition.ts";
import { type Factors, QUANTITIES, type Study } from "../process/pooling/settings.ts";
import { drawRate } from "../process/simulate.ts";
import type { Config } from "./config.ts";

const USUAL = { replicates: 5, spread: 0.25 };
const MOST_REPLICATES = 10_000;
/** Columns that number things from 1 in each replicate. */
const NUMBERED = ["cluster", "source"];

function stack(parts: readonly Columns[]): Columns {
  const stacked = Object.keys(parts[0]).map((name) => {
    let earlier = 0;
    const values = parts.flatMap((part) => {
      if (!NUMBERED.includes(name)) return Array.from<unknown>(part[name]);
      const [numbers, start] = [part[name] as ArrayLike<number>, earlier];
      earlier += Math.max(0, extent(numbers)[1]);
      return Array.from(numbers, (number) => number && start + number);
    });
    return [name, values];
  });
  return Object.fromEntries(stacked);
}

/** `start` gives the same stream each time, so that all replicates have one set of templates or topics. */
export function simulateStudy(definition: ModelDefinition, config: Config, study: Study, start: () => Random): Columns {
  const { replicates = USUAL.replicates, spread = USUAL.spread } = study;
  const conditions = Object.entries(study.conditions ?? { "": {} });
  if (conditions.length === 0 || replicates * conditions.length > MOST_REPLICATES) {
    throw new InputError(`"study" must have from 1 to ${MOST_REPLICATES} replicates in all.`);
  }
  if (definition.outputs.view !== "scatter" && conditions.some(([, { width }]) => width !== undefined)) {
    throw new InputError(`"study" changes a width, but in the ${definition.name} model all replicates have the same.`);
  }
  const random = new Random(start().bits());
  const shared = { ...config, backgroundRate: config.backgroundRate && drawRate(config.backgroundRate, random) };
  const parts = conditions.flatMap(([condition, ratios], c) =>
    Array.from({ length: replicates }, (_, r): Columns => {
      const index = c * replicates + r;
      const factors = Object.fromEntries(
        QUANTITIES.map((name) => [name, (ratios[name] ?? 1) * Math.exp(spread * random.normal())]),
      ) as Factors;
      const columns = definition.simulate({ ...shared, own: { index, factors } }, start());
      const filled = (label: string): string[] => new Array(columns.cluster.length).fill(label);
      return {
        [config.replicate ?? "replicate"]: filled(`r${index + 1}`),
        ...(study.conditions && { [config.condition ?? "condition"]: filled(condition) }),
        ...columns,
      };
    }),
  );
  return stack(parts);
}
