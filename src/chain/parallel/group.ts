/** Groups the points into sources on a device, for a start. There are no clusters, and the background is even. */
import { type Gpu, GpuFailure } from "../../backends/gpu/device.ts";
import { ParallelSweep } from "../../backends/gpu/parallel/sweep.ts";
import type { Random } from "../../math/random.ts";
import type { Job } from "../../problem/problem.ts";
import { UniformBackground } from "../../process/background.ts";
import { Sheets } from "../../process/backgrounds/sheets.ts";
import type { ModelDefinition, SourcePilot } from "../../process/model-definition.ts";
import { saveBlocks } from "../../process/parameters.ts";
import { State } from "../../process/state.ts";
import { createState } from "../assemble.ts";

export async function groupSources(
  gpu: Gpu,
  definition: ModelDefinition,
  job: Job,
  sweeps: number,
  random: Random,
): ReturnType<SourcePilot> {
  const { domain, count } = job.dataset;
  const { model, prior, parentBoxes, sources } = createState(definition, job, random);
  const parallel = definition.parallel?.open(model, job.dataset);
  if (!sources || !parallel) return undefined;
  const background = new UniformBackground(count / domain.observedVolume, new Sheets(domain), count);
  const state = new State(model, prior, background, parentBoxes, 0, sources);
  let sweep: ParallelSweep | undefined;
  try {
    sweep = await ParallelSweep.open(gpu, parallel, state, false);
    sweep.load(random);
    for (let done = 0; done < sweeps; done++) {
      await sweep.run({ rounds: [], flipsLonePoints: false, scores: false, reads: {} }, random);
      await sweep.sources?.updateShared(random);
      background.load([sources.count / domain.observedVolume]);
    }
    const { labels } = await sweep.fetch();
    sweep.sources?.unpack();
    const values = new Float64Array(count * sources.stride);
    sources.save(values);
    return { labels, sources: values, shared: saveBlocks(state.blocks) };
  } catch (error) {
    // The chain meets the same failure, and reports it.
    if (error instanceof GpuFailure) return undefined;
    throw error;
  } finally {
    sweep?.dispose();
  }
}
