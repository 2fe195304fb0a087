/** Tries every kernel of every model on one device. */
import { TOLERANCE } from "../../backends/check.ts";
import type { Gpu } from "../../backends/gpu/device.ts";
import { hostPool } from "../../backends/open.ts";
import { MODELS } from "../../models/index.ts";
import type { Config } from "../../problem/config.ts";
import { compareLikelihoods, RELATIVE_TOLERANCE } from "./likelihoods.ts";
import { chainAtTruth, type SimulatedProblem, simulateProblem } from "./specimen.ts";
import { compareSweeps, SWEEP_TOLERANCE, type SweepTimes, timeSweeps } from "./sweep.ts";

export interface Finding {
  /** The data, and the kernels that were tried on them. */
  readonly subject: string;
  readonly kernels: string;
  /** Each figure with the most that a right kernel gives. Absent if the kernels did not run. */
  readonly figures?: Readonly<Record<string, readonly [number, number]>>;
  readonly failure?: string;
}

const CHECKED_POINTS = 20_000;

export function hasPassed({ figures }: Finding): boolean {
  return figures !== undefined && Object.values(figures).every(([value, most]) => value < most);
}

function specimensOf(pointCount: number): [string, () => SimulatedProblem][] {
  return MODELS.flatMap(({ definition: { name: model, parallel } }) =>
    (parallel?.specimens ?? []).map(({ name, settings }): [string, () => SimulatedProblem] => {
      const { simulation, fit } = settings(pointCount);
      return [name, () => simulateProblem({ ...simulation, model } as Config, { ...fit, model } as Config)];
    }),
  );
}

async function attempt(subject: string, kernels: string, check: () => Promise<Finding["figures"]>): Promise<Finding> {
  try {
    return { subject, kernels, figures: await check() };
  } catch (error) {
    return { subject, kernels, failure: (error as Error).message };
  }
}

export async function* examineKernels(gpu: Gpu): AsyncIterable<Finding> {
  for (const { definition } of MODELS) {
    const config = { model: definition.name } as Config;
    const { state } = await chainAtTruth(simulateProblem(config, config), hostPool("cpu"));
    const { shader } = state.model;
    if (!shader) continue;
    yield attempt(definition.name, "likelihoods", async () => {
      const { logIntensityError, deviations, jumpError, intensityError } = await compareLikelihoods(gpu, state, shader);
      return {
        "draws (sd)": [deviations, TOLERANCE.deviations],
        "log intensity": [logIntensityError, TOLERANCE.logIntensityError],
        jumps: [jumpError, RELATIVE_TOLERANCE],
        predictions: [intensityError, RELATIVE_TOLERANCE],
      };
    });
  }
  for (const [name, simulate] of specimensOf(CHECKED_POINTS)) {
    yield attempt(name, "parallel sweep", async () => {
      const { deviations, logLikelihoodGap, estimateGap } = await compareSweeps(gpu, simulate());
      return {
        "partitions (sd)": [deviations, SWEEP_TOLERANCE.deviations],
        "log-likelihood": [logLikelihoodGap, SWEEP_TOLERANCE.logLikelihoodGap],
        estimate: [estimateGap, SWEEP_TOLERANCE.estimateGap],
      };
    });
  }
}

/** Times the sweeps on points in the plane. */
export async function timeDevice(
  gpu: Gpu,
  pointCount: number,
): Promise<SweepTimes & { subject: string; points: number }> {
  const [subject, simulate] = specimensOf(pointCount).find(([name]) => name === "points") ?? specimensOf(pointCount)[0];
  const problem = simulate();
  return { ...(await timeSweeps(gpu, problem)), subject, points: problem.dataset.count };
}
