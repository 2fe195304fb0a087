/** Which sampler a fit uses. Under `auto` that depends on the backend, which is opened only when the chains start. */

import type { BackendName, Workload } from "../backends/open.ts";
import { obstacleToSampler } from "../decide/limits.ts";
import type { Dataset } from "../process/dataset.ts";
import type { ModelDefinition, SamplerName } from "../process/model-definition.ts";
import type { Config } from "./config.ts";

interface Planned {
  readonly dataset: Dataset;
  readonly config: Config & { readonly sampler: SamplerName };
}

/** The sampler for the CPU, and the dataset with word of whether a GPU takes `parallel` in its place. */
export function chooseSampler<Data extends Dataset>(
  settings: Config,
  definition: ModelDefinition,
  dataset: Data,
): { sampler: SamplerName; dataset: Data } {
  const { sampler = "auto" } = settings;
  if (sampler !== "auto") return { sampler, dataset };
  const obstacle = definition.parallel
    ? obstacleToSampler("parallel", { settings, axes: dataset.domain.axes })
    : `the ${definition.name} model`;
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
