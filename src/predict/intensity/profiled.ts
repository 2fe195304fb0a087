/** The values at many places of one term after another: Gaussian ones, or those with a profile of their own along one axis. */
import { termsOnGrid } from "../../analysis/intensity/terms.ts";
import { packedIndex } from "../../math/triangular.ts";
import { TermModel } from "../../models/index.ts";
import type { Domain } from "../../process/dataset.ts";
import type { Term } from "../../process/outputs.ts";
import { TILE_SIZE } from "../../process/point-tree.ts";

type Window = Pick<Domain, "axes" | "box">;

/** Points, or with `lengths` the centres of cells, on the `kept` axes. */
interface Places {
  readonly kept: readonly number[];
  readonly coordinates: readonly Float64Array[];
  readonly lengths?: readonly number[];
}

/** Calls `visit` with a term's value at each place, though it may leave out those where that is below `least`. */
export type TermVisitor = (term: Term, least: number, visit: (place: number, value: number) => void) => void;

/** For Gaussian terms, at `count` places. */
export function gaussianVisitor(
  { axes, box }: Window,
  coordinates: readonly Float64Array[],
  count: number,
): TermVisitor {
  if (axes.length === 0) {
    return ({ logWeight }, _, visit) => {
      for (let place = 0; place < count; place++) visit(place, Math.exp(logWeight));
    };
  }
  const standIn = new TermModel({ axes, box }, coordinates, 1);
  const { model, places } = standIn;
  const { tree } = model;
  const logs = new Float64Array(TILE_SIZE);
  return (term, least, visit) => {
    const { logWeight } = term;
    const logLeast = Math.log(Math.max(1e-300, least));
    standIn.set(0, term);
    if (!model.reach(0, logLeast - logWeight, tree.query)) return;
    for (let i = 0, count = tree.findTiles(); i < count; i++) {
      const [first, end] = [tree.found[i] * TILE_SIZE, tree.tileEnd(tree.found[i])];
      model.logLikelihoods(0, first, end, logs);
      for (let point = first; point < end; point++) {
        const log = logWeight + logs[point - first];
        if (log > logLeast) visit(places[point], Math.exp(log));
      }
    }
  };
}

/** A profile is never denser than if all of it lay in this share of its axis. */
const SHARPEST = 1e-8;

/** For terms that all have their profile on the same axis. */
export function profiledVisitor(window: Window, places: Places): TermVisitor {
  const { kept, coordinates, lengths = kept.map(() => 0) } = places;
  let visitOthers: TermVisitor | undefined;
  return (term, least, visit) => {
    if (!term.profile) throw new Error("A term has no profile.");
    const { axis, density, share } = term.profile;
    const [low, high] = window.box[axis];
    const along = kept.indexOf(axis);
    const isOther = (_: unknown, i: number): boolean => i !== along;
    const others = kept.filter(isOther);
    visitOthers ??= gaussianVisitor(
      { axes: others.map((d) => window.axes[d]), box: others.map((d) => window.box[d]) },
      coordinates.filter(isOther),
      coordinates[0].length,
    );
    const [at, length, whole] = [coordinates[along], lengths[along], share(low, high)];
    const factor = (place: number): number => {
      if (along < 0) return whole;
      return length > 0 ? share(at[place] - length / 2, at[place] + length / 2) / length : density(at[place]);
    };
    const mostFactor = along < 0 ? 1 : 1 / (length || SHARPEST * (high - low));
    // A narrow Gaussian in the middle of the axis loses no weight there, which leaves that to the profile.
    const narrowed = {
      logWeight: term.logWeight,
      centre: term.centre.with(axis, (low + high) / 2),
      covariance: term.covariance.with(packedIndex(axis, axis), (SHARPEST * (high - low)) ** 2),
    };
    for (const seen of termsOnGrid([narrowed], window, others, lengths.filter(isOther))) {
      visitOthers(seen, least / mostFactor, (place, value) => visit(place, value * factor(place)));
    }
  };
}

/** Terms below `least` at a place may be left out there. */
export function sumProfiled(terms: Iterable<Term>, window: Window, places: Places, least: number): Float64Array {
  const totals = new Float64Array(places.coordinates[0].length);
  const visitTerm = profiledVisitor(window, places);
  const add = (place: number, value: number): void => {
    totals[place] += value;
  };
  for (const term of totals.length > 0 ? terms : []) visitTerm(term, least, add);
  return totals;
}
