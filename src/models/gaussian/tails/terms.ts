/** Student events as sums of Gaussian terms, which is all that maps and predictions know. */
import { packedIndex } from "../../../math/triangular.ts";
import { emptyTerm, type TermSource } from "../../../process/outputs.ts";
import type { GaussianDataset } from "../dataset.ts";
import { NODES, Student } from "./student.ts";

/** The terms are of true positions. A new row's own errors would have a say in its cluster. */
export function withTails(source: TermSource, { tails, errors, factors, domain }: GaussianDataset): TermSource {
  const omits = errors && { omits: "measurement errors" };
  if (!tails) return { ...source, ...omits };
  const [{ axes }] = factors;
  const entries = axes.flatMap((d, i) => axes.slice(0, i + 1).map((e) => packedIndex(d, e)));
  return {
    ...source,
    ...omits,
    count: (draw) => NODES.most * source.count(draw),
    *terms(draw) {
      const { covariance } = emptyTerm(domain.axes.length);
      let nodes: ReturnType<Student["nodes"]> | undefined;
      let event = 0;
      for (const term of source.terms(draw)) {
        nodes ??= new Student(axes.length, term.tailDof).nodes();
        const own = { ...term, covariance, part: { mark: 0, event: event++ } };
        covariance.set(term.covariance);
        for (const { weight, probability } of nodes) {
          own.logWeight = term.logWeight + Math.log(probability);
          for (const at of entries) covariance[at] = term.covariance[at] / weight;
          yield own;
        }
      }
    },
  };
}
