/** Which sampler a fit uses. Under `auto` that depends on the backend, which is opened only when the chains start. */
import type { BackendName, Workload } from "../backends/open.ts";
import { InputError } from "../data/errors.ts";
import type { Dataset } from "../process/dataset.ts";
import type { ModelDefinition, SamplerName } from "../process/model-definition.ts";
import type { Config } from "./config.ts";

interface Planned {
  readonly dataset: Dataset;
  readonly config: Config & { readonly sampler: SamplerName };
}

/** What `parallel` does not cover in a dataset, if anything. */
function obstacleOf(definition: ModelDefinition, dataset: Dataset): string | undefined {
  if (!definition.parallel) return `the ${definition.name} model`;
  if (dataset.samplesSources) return "repeats";
  if (dataset.domain.patternBox) return "replicates";
  if (dataset.periods) return "fixed events";
  return definition.parallel.obstacle(dataset);
}

/** The sampler for the CPU, and the dataset with word of whether a GPU takes `parallel` in its place. */
export function chooseSampler<Data extends Dataset>(
  { sampler = "auto", prior }: Config,
  definition: ModelDefinition,
  dataset: Data,
): { sampler: SamplerName; dataset: Data } {
  if (sampler === "rjmcmc" && prior === "dirichlet-process") {
    throw new InputError(
      "The rjmcmc sampler adds and removes single events, and a Dirichlet process has infinitely many. " +
        "Use the collapsed or the conditional sampler.",
    );
  }
  const obstacle = obstacleOf(definition, dataset);
  if (sampler === "parallel" && obstacle) {
    throw new InputError(
      `The parallel sampler does not cover ${obstacle}. Use --sampler conditional, or leave it out.`,
    );
  }
  if (sampler !== "auto") return { sampler, dataset };
  return { sampler: definition.preferredSampler(dataset), dataset: { ...dataset, autoSampler: { obstacle } } };
}

export function samplerOn(backend: BackendName, { dataset: { autoSampler }, config }: Planned): SamplerName {
  if (backend !== "gpu" || !autoSampler) return config.sampler;
  return autoSampler.obstacle ? "conditional" : "parallel";
}

/** Any other sampler leaves most of a sweep on one thread of the host, which a few threads without a GPU beat. */
export function workloadOf(job: Planned): Workload {
  const { dataset, config } = job;
  const obstacle = dataset.autoSampler?.obstacle;
  return {
    pointCount: dataset.count,
    suitsGpu: samplerOn("gpu", job) === "parallel",
    adapter: config.adapter,
    noteOnGpu: obstacle && `Sampler: conditional, since parallel does not cover ${obstacle}.`,
  };
}
