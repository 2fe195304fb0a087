/** Updates what tailed clusters share, given each one's event, and the events' Σ along with it. */
import { withRoom } from "../../../math/arrays.ts";
import { Walker } from "../../../math/metropolis.ts";
import type { Random } from "../../../math/random.ts";
import type { GaussianModel } from "../model.ts";
import type { Absent } from "./absent.ts";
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

/** Other values for the walker, with the ν that they amount to and the stretch of every Σ along each axis. */
export interface Rung {
  readonly values: Float64Array;
  readonly dof: number;
  readonly logStretches: Float64Array;
}

export class SharedUpdate {
  private readonly base: GaussianModel;
  private readonly widths: readonly Widths[];
  /** The widths that errors may hide, by their place in `widths`. */
  private readonly blurred: readonly number[];
  private readonly trial: TailedEvents;
  private readonly whitening: Float64Array;
  private scatters: Float64Array = new Float64Array(0);

  constructor(
    private readonly events: TailedEvents,
    private readonly members: Members,
    private readonly absent: Absent,
    private readonly latents: Latents,
    private readonly learnsDof: boolean,
  ) {
    this.base = events.rows.base;
    this.widths = widthsOf(this.base);
    this.blurred = this.widths.flatMap(({ axes }, g) => (axes.some((d) => events.rows.greatest[d] > 0) ? [g] : []));
    this.trial = new TailedEvents(events.rows, events.tail);
    this.trial.reserve(1);
    this.whitening = new Float64Array(events.triangle);
  }

  /**
   * `slots` are the clusters that have a say, and their events are changed in place. Given the points' u and true
   * offsets, the Gaussian model's own update serves, with a centre as one more point. What a device says of its points
   * holds for the events as they are, so it serves either that update or a ladder.
   */
  run(slots: readonly number[], random: Random): void {
    const { triangle, rows } = this.events;
    const { isInUse, ladder } = this.absent;
    if (!isInUse) this.walk(slots, random);
    else if (ladder.length > 0) {
      this.climb(slots, random);
      return;
    }
    this.gather(slots, random);
    const shrunk = new Float64Array(slots.length * triangle);
    for (const [k, slot] of slots.entries()) {
      this.chooseShapes(slot);
      shrunk.set(rows.shapes.shrink(this.scatters, slot * triangle), k * triangle);
    }
    const counts = Int32Array.from(slots, (slot) => this.sizeOf(slot) + 1);
    this.base.updateGiven(counts, shrunk, slots.length, random);
    this.drawShapes(slots, random);
  }

  /** Draws the points' u and true offsets, and keeps each slot's scatter. Its Σ is then summed out until `drawShapes`. */
  gather(slots: readonly number[], random: Random): void {
    const { lists, sizes } = this.members;
    const { triangle } = this.events;
    this.scatters = withRoom(this.scatters, lists.length * triangle).fill(0);
    for (const slot of slots) {
      this.absent.addScatter(slot, this.scatters, slot * triangle);
      for (let i = 0; i < sizes[slot]; i++)
        this.latents.addMember(slot, lists[slot][i], random, this.scatters, slot * triangle);
    }
  }

  /** Of a gathered slot, given its centre. */
  logMarginal(slot: number): number {
    const { triangle, rows } = this.events;
    this.chooseShapes(slot);
    return rows.shapes.logMarginal(this.sizeOf(slot) + 1, this.scatters, slot * triangle);
  }

  drawShapes(slots: readonly number[], random: Random): void {
    for (const slot of slots) {
      this.chooseShapes(slot);
      this.latents.drawShape(slot, random, this.sizeOf(slot), this.scatters, slot * this.events.triangle);
    }
  }

  sizeOf(slot: number): number {
    return this.members.sizes[slot] + this.absent.sizeOf(slot);
  }

  /**
   * For half of the calls, `count` other values of one thing that `walk` moves. With the present one, which has a random
   * place among them, they are evenly spaced. Each would so have drawn the same ladder, and choosing among them by their
   * densities is a Gibbs step.
   */
  drawLadder(count: number, random: Random): Rung[] {
    const movable = [...this.blurred, ...(this.learnsDof ? [this.widths.length] : [])];
    if (movable.length === 0 || random.uniform() < 0.5) return [];
    const [moved, present] = [movable[random.integer(movable.length)], random.integer(count + 1)];
    const spacing = (1 / Math.sqrt(this.base.tree.count)) ** random.uniform();
    return Array.from({ length: count }, (_, k) => {
      const values = this.presentValues();
      values[moved] += spacing * (k - present + Number(k >= present));
      return this.rungAt(values, this.events.tail.dof);
    });
  }

  private chooseShapes(slot: number): void {
    const { shapes } = this.events.rows;
    if (this.absent.sizeOf(slot) > 0) shapes.choose(this.absent.patterns[slot]);
    else shapes.chooseFor(this.members.lists[slot][0]);
  }

  private presentValues(): Float64Array {
    return Float64Array.of(...this.widths.map(() => 0), Math.log(this.events.tail.dof));
  }

  private rungAt(values: Float64Array, dofBefore: number): Rung {
    const dof = this.learnsDof ? Math.exp(values[this.widths.length]) : dofBefore;
    const logStretches = new Float64Array(this.events.tail.dimensions);
    this.widths.forEach(({ axes }, g) => {
      for (const d of axes) logStretches[d] = values[g] - NARROWING * (1 / dof - 1 / dofBefore);
    });
    return { values, dof, logStretches };
  }

  /**
   * Metropolis steps with u and the true offsets summed out, which would otherwise hold ν, and any width that is less
   * than the errors, where they are. A typical width and every Σ are stretched together, which leaves the prior of the
   * Σ given that width as it was. The walker's values are the stretches, and then log ν, which brings a stretch of its own.
   */
  private walk(slots: readonly number[], random: Random): void {
    this.stretchAll(slots, (logDensity) => {
      const values = this.presentValues();
      const walker = new Walker(values, logDensity, random);
      const least = 1 / Math.sqrt(slots.reduce((total, slot) => total + this.sizeOf(slot), 1));
      // How much the points say depends on the values themselves, so the steps are of every length from there up to 2.
      const drawScale = (): number => 2 * least ** random.uniform();
      for (let step = 0; this.learnsDof && step < STEPS.dof; step++) walker.step([this.widths.length], drawScale());
      for (const g of this.blurred) for (let step = 0; step < STEPS.width; step++) walker.step([g], drawScale());
      return values;
    });
  }

  private climb(slots: readonly number[], random: Random): void {
    const { ladder, logRatios } = this.absent;
    const options = [...ladder.map(({ values }) => values), this.presentValues()];
    this.stretchAll(slots, (logDensity) => {
      const logs = Float64Array.from(options, (values, k) => logDensity(values) + (logRatios[k] ?? 0));
      return options[random.categoricalFromLogs(logs, logs.length)];
    });
  }

  /** Takes the values that `choose` returns, given their log density but for the absent points. */
  private stretchAll(
    slots: readonly number[],
    choose: (logDensity: (values: Float64Array) => number) => Float64Array,
  ): void {
    const { base, events, trial, widths, learnsDof } = this;
    const { lists, sizes } = this.members;
    const before = { shared: base.saveShared(), dof: events.tail.dof };
    const apply = (values: Float64Array): Float64Array => {
      const { dof, logStretches } = this.rungAt(values, before.dof);
      const shared = before.shared.slice();
      events.tail.setDof(dof);
      for (const own of widths) for (const i of own.values) shared[i] += logStretches[own.axes[0]];
      base.loadShared(shared);
      return logStretches;
    };
    const logDensity = (values: Float64Array): number => {
      const dof = Math.exp(values[widths.length]);
      if (learnsDof && (dof < TAIL_DOF.least || dof > TAIL_DOF.most)) return -Infinity;
      const logStretches = apply(values);
      let total = base.logSharedPrior();
      for (let k = 0; k < slots.length && total > -Infinity; k++) {
        if (sizes[slots[k]] === 0) continue;
        trial.copy(0, events, slots[k]);
        this.stretch(trial, 0, logStretches);
        total += trial.logLikelihoodOf(0, lists[slots[k]], sizes[slots[k]]);
      }
      return total;
    };
    const logStretches = apply(choose(logDensity));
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
