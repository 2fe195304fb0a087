/** What a user writes to define a cluster model, and the checks that it hangs together. */
import { InputError } from "../../data/errors.ts";
import { Random } from "../../math/random.ts";

/** One number for each coordinate, in the data's units. */
export type Vector = readonly number[];
export type EventParameters = Record<string, number>;

export interface LatentEvent<Parameters extends EventParameters = EventParameters> {
  readonly location: Vector;
  readonly parameters: Parameters;
}

/** Events lie uniformly, and each scatters its offspring by offsets whose distribution its parameters set. */
export interface ModelSpecification<Parameters extends EventParameters = EventParameters> {
  readonly name: string;
  /** Draws an event's parameters from their prior. */
  drawPrior(random: Random): Parameters;
  /** Draws an offspring's offset from its event's location. */
  drawOffset(parameters: Parameters, random: Random): Vector;
  /** The normalised log density of that offset. The array is reused, so do not keep it. */
  logDensity(offset: Vector, parameters: Parameters): number;
  /**
   * A distance, or one for each axis, such that the log density is below `logLevel` wherever an offset exceeds it along
   * any axis. Without it, every point is scored against every event.
   */
  reach?(parameters: Parameters, logLevel: number): number | Vector;
  /** Any step that leaves an event's posterior given its points invariant, in place of the general Metropolis steps. */
  update?(event: LatentEvent<Parameters>, points: readonly Vector[], random: Random): LatentEvent<Parameters>;
  /** Closed forms, which allow the collapsed sampler and the split-merge moves. */
  readonly marginals?: {
    /** log ∫∫ Π density(point - location) prior(parameters), over all locations. For one point that is 0. */
    logMarginal(points: readonly Vector[]): number;
    /** An exact draw of an event given its points. */
    drawPosterior(points: readonly Vector[], random: Random): LatentEvent<Parameters>;
  };
}

/** What draws from a specification show. */
export interface Shape {
  readonly parameterNames: readonly string[];
  /** The root mean square of an offset along each axis. */
  readonly spreads: Float64Array;
}

const PROBES = 200;

export function modelError({ name }: ModelSpecification, cause: string): InputError {
  return new InputError(`Model "${name}": ${cause}.`);
}

function isFiniteVector(value: unknown): value is Vector {
  return Array.isArray(value) && value.length > 0 && value.every(Number.isFinite);
}

function checkFunctions(specification: ModelSpecification): void {
  if (typeof specification?.name !== "string") throw new InputError('A model needs a "name".');
  const { drawPrior, drawOffset, logDensity, marginals, update } = specification;
  const closedForms = marginals && { logMarginal: marginals.logMarginal, drawPosterior: marginals.drawPosterior };
  for (const [key, value] of Object.entries({ drawPrior, drawOffset, logDensity, ...closedForms })) {
    if (typeof value !== "function") throw modelError(specification, `"${key}" must be a function`);
  }
  if (marginals && update) throw modelError(specification, '"update" has no use beside the exact draw of "marginals"');
}

function checkOffset(specification: ModelSpecification, parameters: EventParameters, offset: Vector): void {
  const drawn = `the offset [${offset}], which "drawOffset" drew for ${JSON.stringify(parameters)}`;
  const logDensity = specification.logDensity(offset, parameters);
  if (!Number.isFinite(logDensity)) throw modelError(specification, `"logDensity" is ${logDensity} at ${drawn}`);
  const reach = specification.reach?.(parameters, logDensity - 1e-6) ?? Infinity;
  if (!offset.every((value, d) => Math.abs(value) <= (typeof reach === "number" ? reach : reach[d]))) {
    throw modelError(specification, `"reach" is ${reach}, which leaves out ${drawn}`);
  }
  const logSingle = specification.marginals?.logMarginal([offset]) ?? 0;
  if (!(Math.abs(logSingle) < 1e-8)) {
    throw modelError(specification, `"logMarginal" of one point must be 0, and is ${logSingle}`);
  }
}

/** Tries a specification on its own draws, and throws an `InputError` where its functions disagree. */
export function probe(specification: ModelSpecification): Shape {
  checkFunctions(specification);
  const random = new Random(1);
  const offsets: Vector[] = [];
  let parameterNames: string[] | undefined;
  while (offsets.length < PROBES) {
    const parameters = specification.drawPrior(random);
    const isObject = typeof parameters === "object" && parameters !== null && !Array.isArray(parameters);
    parameterNames ??= isObject ? Object.keys(parameters) : [];
    if (!isObject || !parameterNames.every((name) => Number.isFinite(parameters[name]))) {
      throw modelError(specification, '"drawPrior" must return an object of finite numbers, always with the same keys');
    }
    const offset = specification.drawOffset(parameters, random);
    if (!isFiniteVector(offset) || offset.length !== (offsets[0] ?? offset).length) {
      throw modelError(specification, '"drawOffset" must return an array of finite numbers, one for each coordinate');
    }
    checkOffset(specification, parameters, offset);
    offsets.push(offset);
  }
  const spreads = Float64Array.from(offsets[0], (_, d) =>
    Math.sqrt(offsets.reduce((total, offset) => total + offset[d] ** 2, 0) / PROBES),
  );
  return { parameterNames: parameterNames ?? [], spreads };
}
