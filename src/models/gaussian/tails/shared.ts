/** Updates what tailed clusters share, given each one's event, and the events' Σ along with it. */
import { withRoom } from "../../../math/arrays.ts";
import { Walker } from "../../../math/metropolis.ts";
import type { Random } from "../../../math/random.ts";
import type { GaussianModel } from "../model.ts";
import { TailedEvents } from "./events.ts";
import type { Latents } from "./latents.ts";
import type { Members } from "./members.ts";

/** The logarithm of a learned ν is uniform between its limits. Chains start with heavy tails, which build no halos. */
export const TAIL_DOF = { least: 0.5, most: 200, start: 3 };
/** The same points suit a log width that is about this much less for each unit of 1 / ν. */
const NARROWING = 0.6;
const STEPS = { dof: 3, width: 2 };

/** Some of the base model's shared values, which are log widths, and the axes that they scale. */
interface Widths {
  readonly values: readonly number[];
  readonly axes: readonly number[];
}

/** The learned widths that can be moved apart from each other. */
function widthsOf({ dataset: { covariance }, space }: GaussianModel): Widths[] {
  const axes = Array.from({ length: space.dimensions }, (_, d) => d);
  if (covariance.scale || covariance.type === "shared") return [];
  if (covariance.type.endsWith("isotropic")) return [{ values: [0], axes }];
  const groups = space.radius > 0 ? [[0, 1], ...axes.slice(2).map((d) => [d])] : axes.map((d) => [d]);
  return groups.map((own) => ({ values: own, axes: own }));
}

export class SharedUpdate {
  private readonly base: GaussianModel;
  private readonly widths: readonly Widths[];
  private readonly trial: TailedEvents;
  private readonly whitening: Float64Array;
  private scatters: Float64Array = new Float64Array(0);

  constructor(
    private readonly events: TailedEvents,
    private readonly members: Members,
    private readonly latents: Latents,
    private readonly learnsDof: boolean,
  ) {
    this.base = events.rows.base;
    this.widths = widthsOf(this.base);
    this.trial = new TailedEvents(events.rows, events.tail);
    this.trial.reserve(1);
    this.whitening = new Float64Array(events.triangle);
  }

  /**
   * `slots` are the clusters that have a say, and their events are changed in place. Given the points' u and true
   * offsets, the Gaussian model's own update serves, with a centre as one more point.
   */
  run(slots: readonly number[], random: Random): void {
    const { lists, sizes } = this.members;
    const { triangle, rows } = this.events;
    this.walk(slots, random);
    this.gather(slots, random);
    const shrunk = new Float64Array(slots.length * triangle);
    for (const [k, slot] of slots.entries()) {
      rows.shapes.chooseFor(lists[slot][0]);
      shrunk.set(rows.shapes.shrink(this.scatters, slot * triangle), k * triangle);
    }
    const counts = Int32Array.from(slots, (slot) => sizes[slot] + 1);
    this.base.updateGiven(counts, shrunk, slots.length, random);
    this.drawShapes(slots, random);
  }

  /** Draws the points' u and true offsets, and keeps each slot's scatter. Its Σ is then summed out until `drawShapes`. */
  gather(slots: readonly number[], random: Random): void {
    const { lists, sizes } = this.members;
    const { triangle } = this.events;
    this.scatters = withRoom(this.scatters, lists.length * triangle).fill(0);
    for (const slot of slots) {
      for (let i = 0; i < sizes[slot]; i++)
        this.latents.addMember(slot, lists[slot][i], random, this.scatters, slot * triangle);
    }
  }

  /** Of a gathered slot, given its centre. */
  logMarginal(slot: number): number {
    const { triangle, rows } = this.events;
    rows.shapes.chooseFor(this.members.lists[slot][0]);
    return rows.shapes.logMarginal(this.members.sizes[slot] + 1, this.scatters, slot * triangle);
  }

  drawShapes(slots: readonly number[], random: Random): void {
    const { triangle, rows } = this.events;
    for (const slot of slots) {
      rows.shapes.chooseFor(this.members.lists[slot][0]);
      this.latents.drawShape(slot, random, this.members.sizes[slot], this.scatters, slot * triangle);
    }
  }

  /**
   * Metropolis steps with u and the true offsets summed out, which would otherwise hold ν, and any width that is less
   * than the errors, where they are. A typical width and every Σ are stretched together, which leaves the prior of the
   * Σ given that width as it was. The walker's values are the stretches, and then log ν, which brings a stretch of its own.
   */
  private walk(slots: readonly number[], random: Random): void {
    const { base, events, trial, widths, learnsDof } = this;
    const { lists, sizes } = this.members;
    const { tail, rows } = events;
    const before = { shared: base.saveShared(), dof: tail.dof };
    const logStretches = new Float64Array(tail.dimensions);
    const apply = (values: Float64Array): void => {
      const shared = before.shared.slice();
      if (learnsDof) tail.setDof(Math.exp(values[widths.length]));
      widths.forEach((own, g) => {
        const logStretch = values[g] - NARROWING * (1 / tail.dof - 1 / before.dof);
        for (const i of own.values) shared[i] += logStretch;
        for (const d of own.axes) logStretches[d] = logStretch;
      });
      base.loadShared(shared);
    };
    const logDensity = (values: Float64Array): number => {
      const dof = Math.exp(values[widths.length]);
      if (learnsDof && (dof < TAIL_DOF.least || dof > TAIL_DOF.most)) return -Infinity;
      apply(values);
      let total = base.logSharedPrior();
      for (let k = 0; k < slots.length && total > -Infinity; k++) {
        trial.copy(0, events, slots[k]);
        this.stretch(trial, 0, logStretches);
        total += trial.logLikelihoodOf(0, lists[slots[k]], sizes[slots[k]]);
      }
      return total;
    };
    const values = Float64Array.of(...widths.map(() => 0), Math.log(tail.dof));
    const walker = new Walker(values, logDensity, random);
    const least = 1 / Math.sqrt(slots.reduce((total, slot) => total + sizes[slot], 1));
    // How much the points say depends on the values themselves, so the steps are of every length from there up to 2.
    const drawScale = (): number => 2 * least ** random.uniform();
    for (let step = 0; learnsDof && step < STEPS.dof; step++) walker.step([widths.length], drawScale());
    for (const [g, { axes }] of widths.entries()) {
      if (!axes.some((d) => rows.greatest[d] > 0)) continue;
      for (let step = 0; step < STEPS.width; step++) walker.step([g], drawScale());
    }
    apply(values);
    for (const slot of slots) this.stretch(events, slot, logStretches);
  }

  private stretch(events: TailedEvents, slot: number, logStretches: Float64Array): void {
    const { whitening } = this;
    const from = slot * events.stride + events.at.whitening;
    for (let i = 0, k = 0; i < logStretches.length; i++) {
      for (let j = 0; j <= i; j++, k++) whitening[k] = events.values[from + k] * Math.exp(-logStretches[j]);
    }
    events.setWhitening(slot, whitening);
  }
}
