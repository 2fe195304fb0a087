/** Turns matrices of neurons by frames into one row an event, and says how. */
import type { TableParts } from "../../data/assemble-table.ts";
import { tidyLabel } from "../../data/categories.ts";
import type { Decision } from "../../data/decision.ts";
import { InputError } from "../../data/errors.ts";
import { checkLimit } from "../../data/limits.ts";
import type { Interval } from "../../data/table.ts";
import type { ReadOptions } from "../read-options.ts";
import { countedEvents, holdsCounts, paddedTimes, peakEvents } from "./events.ts";
import { extentOf, type Matrix, type Side, type Trace } from "./matrix.ts";
import { SpikeTable } from "./spike-table.ts";

/** A matrix, and what its file says about it. */
export interface Recording {
  readonly matrix: Matrix;
  readonly side: Side;
  /** Undefined for a line that is left out. */
  label(line: number): string | undefined;
}

/** When the frames were taken: at a steady rate, or at listed times. `source` says where that was found. */
export interface FrameClock {
  readonly rate?: number;
  readonly times?: ArrayLike<number>;
  readonly source: string;
}

const DEFAULT_THRESHOLD = 2;

function* labelled(recordings: readonly Recording[]): Generator<[label: string, trace: Trace, length: number]> {
  for (const recording of recordings) {
    const { matrix, side } = recording;
    let line = 0;
    for (const trace of matrix.traces(side)) {
      const label = recording.label(line++);
      if (label !== undefined) yield [label, trace, extentOf(matrix, side)[1]];
    }
  }
}

function areCounts(recordings: readonly Recording[]): boolean {
  for (const [, trace] of labelled(recordings)) if (!holdsCounts(trace)) return false;
  return true;
}

/** The time of a place in frames, which may lie within a frame or at the end of the last. */
function timeAt({ rate = 1, times }: Partial<FrameClock>, place: number): number {
  if (!times) return place / rate;
  const frame = Math.min(Math.floor(place), times.length - 2);
  return times[frame] + (place - frame) * (times[frame + 1] - times[frame]);
}

function checkClock({ times, source }: FrameClock, name: string): void {
  for (let frame = 1; times && frame < Math.max(2, times.length); frame++) {
    if (times[frame] > times[frame - 1] && Number.isFinite(times[frame] - times[frame - 1])) continue;
    throw new InputError(
      `${name}: the times in ${source} must rise from frame to frame, and do not at frame ${frame + 1}.`,
    );
  }
}

function clockDecision(clock: FrameClock | undefined): Decision {
  const decided = (evidence: string): Decision => ({
    key: "sampleRate",
    value: clock?.rate ?? null,
    evidence,
    override: { sampleRate: null },
  });
  if (!clock) return decided("The frames a second are not given, so times are counted in frames, from 0.");
  if (clock.times) return decided(`The frames' times are those in ${clock.source}.`);
  return decided(
    `Times are in seconds, at ${Number(clock.rate?.toPrecision(6))} frames a second, from ${clock.source}.`,
  );
}

/** `deviations` is null for counts. */
function ruleDecision(deviations: number | null, events: number): Decision {
  const rule =
    deviations === null
      ? "The values are small whole numbers, so each is a count of spikes, which are spread evenly over their frame."
      : `Each run of frames more than ${deviations} standard deviations above a neuron's median is one event, at its highest frame.`;
  return {
    key: "activityThreshold",
    value: deviations,
    evidence: `${rule} That gives ${events} events.`,
    override: { activityThreshold: null },
  };
}

function sideDecision(side: Side, evidence: string): Decision {
  return { key: "matrix", value: side, evidence, override: { matrix: side === "rows" ? "columns" : "rows" } };
}

/** The stretches of frames that are not NaN. */
function seenFrames({ places, values }: Trace, length: number): Interval[] {
  const seen: Interval[] = [];
  let start = 0;
  for (let at = 0; at < places.length; at++) {
    if (!Number.isNaN(values[at])) continue;
    if (places[at] > start) seen.push([start, places[at]]);
    start = places[at] + 1;
  }
  return start < length ? [...seen, [start, length]] : seen;
}

export function activityParts(
  recordings: readonly Recording[],
  found: FrameClock | undefined,
  name: string,
  { activityThreshold, sampleRate }: ReadOptions,
): TableParts {
  const [{ matrix, side }] = recordings;
  checkLimit("columns", extentOf(matrix, side)[0], `${name}, as neurons`);
  const clock = sampleRate === undefined ? found : { rate: sampleRate, source: "--sample-rate" };
  if (clock) checkClock(clock, name);
  const timeOf = (place: number): number => timeAt(clock ?? {}, place);
  const isCounted = activityThreshold === undefined && areCounts(recordings);
  const deviations = activityThreshold ?? DEFAULT_THRESHOLD;
  const spikes = new SpikeTable(name);
  const observed = new Map<string, Interval[]>();
  for (const [label, trace, length] of labelled(recordings)) {
    spikes.add(label, Array.from(isCounted ? countedEvents(trace) : peakEvents(trace, length, deviations), timeOf));
    observed.set(
      tidyLabel(label),
      seenFrames(trace, length).map(([start, stop]) => [timeOf(start), timeOf(stop)]),
    );
  }
  const shape = `${spikes.labels.length} neurons, one in each ${side.slice(0, -1)}, by ${extentOf(matrix, side)[1]} frames`;
  if (spikes.rowCount === 0) throw new InputError(`${name}, read as ${shape}, has no events: no value stands out.`);
  const decisions = [
    sideDecision(side, `Read a matrix of ${shape}.`),
    ruleDecision(isCounted ? null : deviations, spikes.rowCount),
    ...(sampleRate === undefined ? [clockDecision(clock)] : []),
  ];
  return { ...spikes.finish(clock ? "time" : "time [frames]"), decisions, coverage: { observed, invalid: [] } };
}

/** For a matrix whose lines are each neuron's spike times, filled up to one length. */
export function paddedTimesParts(recording: Recording, name: string): TableParts {
  const spikes = new SpikeTable(name);
  for (const [label, trace] of labelled([recording])) spikes.add(label, paddedTimes(trace) ?? []);
  const line = recording.side.slice(0, -1);
  const evidence = `Read each ${line} as one neuron's spike times, without the zeros, NaN or -1 that fill it up.`;
  return { ...spikes.finish(), decisions: [{ ...sideDecision(recording.side, evidence), override: { matrix: "no" } }] };
}
