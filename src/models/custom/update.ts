/** Draws and Metropolis steps for an event, from nothing but a specification's three required functions. */
import type { Random } from "../../math/random.ts";
import { logSumExp } from "../../math/special.ts";
import type { LatentEvent, ModelSpecification, Vector } from "./specification.ts";

const ROUNDS = 2;

/** An exact draw of the event behind one point: as locations are uniform, its offset is as likely as any offspring's. */
export function drawAround(specification: ModelSpecification, point: Vector, random: Random): LatentEvent {
  const parameters = specification.drawPrior(random);
  return { location: specification.drawOffset(parameters, random).map((value, d) => point[d] - value), parameters };
}

/** Steps that each leave an event's posterior given its points invariant. */
export function updateEvent(
  specification: ModelSpecification,
  start: LatentEvent,
  points: readonly Vector[],
  random: Random,
): LatentEvent {
  const offset = [...start.location];
  const logDensities = new Float64Array(points.length);
  const logLikelihoodOf = ({ location, parameters }: LatentEvent): number => {
    let total = 0;
    for (let i = 0; i < points.length && total > -Infinity; i++) {
      for (let d = 0; d < offset.length; d++) offset[d] = points[i][d] - location[d];
      logDensities[i] = specification.logDensity(offset, parameters);
      total += logDensities[i];
    }
    return total;
  };
  let event = start;
  let logLikelihood = logLikelihoodOf(start);
  const offer = (proposal: LatentEvent, logCorrection: () => number = () => 0): void => {
    const logProposed = logLikelihoodOf(proposal);
    if (logProposed === -Infinity) return;
    if (logLikelihood > -Infinity && Math.log(random.uniform()) >= logProposed - logLikelihood + logCorrection())
      return;
    event = proposal;
    logLikelihood = logProposed;
  };

  // A new event around one of the points, whose density over the prior's is the mean of their likelihoods.
  const logAffinity = logSumExp(logDensities);
  const fresh = drawAround(specification, points[random.integer(points.length)], random);
  offer(fresh, () => logAffinity - logSumExp(logDensities));
  for (let round = 0; round < ROUNDS; round++) {
    offer({ location: event.location, parameters: specification.drawPrior(random) });
    // The difference of two offsets is a symmetric step. A location's posterior narrows as 1/√n, or 1/n by a hard edge.
    const forth = [...specification.drawOffset(event.parameters, random)];
    const back = specification.drawOffset(event.parameters, random);
    const scale = points.length ** -(0.4 + 0.6 * random.uniform());
    const location = event.location.map((value, d) => value + scale * (forth[d] - back[d]));
    offer({ location, parameters: event.parameters });
  }
  return event;
}
