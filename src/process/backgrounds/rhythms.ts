/** Periodic steps on a time axis. A phase is one step of each rhythm, such as Tuesdays from 9 to 10. */
import type { Lattice } from "./lattice.ts";

/** `cells` equal steps that repeat with `period`, the first of which begins at `start`. */
export interface Rhythm {
  readonly period: number;
  readonly cells: number;
  readonly start: number;
}

/** A time that rounding has put this share of a step before its start still belongs to the step. */
const ROUNDING = 1e-7;

export function phaseCountOf(rhythms: readonly Rhythm[]): number {
  return rhythms.reduce((count, { cells }) => count * cells, 1);
}

export function phaseAt(rhythms: readonly Rhythm[], time: number): number {
  let phase = 0;
  for (let r = rhythms.length - 1; r >= 0; r--) {
    const { period, cells, start } = rhythms[r];
    const step = Math.floor(((time - start) / period) * cells + ROUNDING);
    phase = phase * cells + step - cells * Math.floor(step / cells);
  }
  return phase;
}

/** For each rhythm, its step in each phase. */
export function stepsOfPhases(rhythms: readonly Rhythm[]): Int32Array[] {
  return rhythms.map(({ cells }, r) => {
    const stride = phaseCountOf(rhythms.slice(0, r));
    return Int32Array.from({ length: phaseCountOf(rhythms) }, (_, phase) => Math.floor(phase / stride) % cells);
  });
}

/** For each of the lattice's nodes along the time axis: the share of its integral that falls in each phase. */
export function phaseShares(
  rhythms: readonly Rhythm[],
  lattice: Lattice,
  axis: number,
  [low, high]: readonly [number, number],
): Float64Array[] {
  const shares = Array.from({ length: lattice.nodesAlong(axis) }, () => new Float64Array(phaseCountOf(rhythms)));
  if (rhythms.length === 0) return shares.map((row) => row.fill(1));
  const hasTents = lattice.hasTents(axis);
  const cellLength = (high - low) / (shares.length - (hasTents ? 1 : 0));
  const rulers = [{ start: low, step: cellLength }];
  for (const { period, cells, start } of rhythms) rulers.push({ start, step: period / cells });
  const marks = rulers.map(({ start, step }) => Math.floor((low - start) / step) + 1);
  const nextMark = (r: number): number => rulers[r].start + marks[r] * rulers[r].step;
  for (let from = low; from < high; ) {
    let first = 0;
    for (let r = 1; r < rulers.length; r++) if (nextMark(r) < nextMark(first)) first = r;
    const to = Math.max(from, Math.min(high, nextMark(first)));
    marks[first]++;
    const phase = phaseAt(rhythms, (from + to) / 2);
    const place = ((from + to) / 2 - low) / cellLength;
    const cell = Math.min(Math.floor(place), shares.length - (hasTents ? 2 : 1));
    const along = hasTents ? place - cell : 0;
    shares[cell][phase] += (to - from) * (1 - along);
    if (hasTents) shares[cell + 1][phase] += (to - from) * along;
    from = to;
  }
  return shares.map((row, index) => row.map((length) => length / ((high - low) * lattice.shareAlong(axis, index))));
}
