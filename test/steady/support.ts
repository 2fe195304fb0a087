// A chain whose steady sources have priors that a test states.
import { openBackend } from "../../src/backends/open.ts";
import { Chain } from "../../src/chain/chain.ts";
import { Space } from "../../src/models/gaussian/space.ts";
import { prepareProblem } from "../../src/problem/problem.ts";

/** The sources' covariances have `dof` and a scale matrix of `scale` times the identity, in the data's units. */
export async function startWithSources(data, config, { dof, scale, ...rates }) {
  const problem = prepareProblem(data, { warmup: 0, samples: 1, thin: 1e9, seed: 1, edges: "ignore", ...config });
  const { steady } = problem.dataset;
  const { units } = new Space(steady.dataset.domain);
  const packed = [...units].flatMap((unit, d) => [...new Array(d).fill(0), scale / unit ** 2]);
  const covariance = { ...steady.dataset.covariance, dof, scale: Float64Array.from(packed) };
  const plan = { ...steady, priors: { ...steady.priors, ...rates }, dataset: { ...steady.dataset, covariance } };
  const job = { ...problem, dataset: { ...problem.dataset, steady: plan } };
  const backends = await openBackend(config.backend ?? "cpu", { pointCount: 5, suitsGpu: true }, problem.remarks);
  return { chain: await Chain.start(problem.definition, job, 0, backends), dataset: job.dataset, backends };
}
