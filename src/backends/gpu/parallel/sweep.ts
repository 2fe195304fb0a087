/**
 * One chain's labels and clusters on the device, and the sweep over them: lone points, rounds of cluster moves, events,
 * parents and statistics, in one submit. The host says what the hyperparameters are and hears the clusters' sizes.
 */
import type { Random } from "../../../math/random.ts";
import type { Records } from "../../../process/model-shader.ts";
import type { ParallelModel } from "../../../process/parallel-model.ts";
import { NO_POINT } from "../../../process/partition.ts";
import { TILE_SIZE } from "../../../process/point-tree.ts";
import type { State } from "../../../process/state.ts";
import type { Gpu } from "../device.ts";
import { dispatchesOf, type Order } from "./order.ts";
import { type Outcome, Outcomes } from "./outcome.ts";
import { ParallelPoints } from "./points.ts";
import { Program } from "./program.ts";
import { Reader } from "./reader.ts";
import { makeRoom } from "./room.ts";
import { Settings } from "./settings.ts";
import { parallelSource, SHARED } from "./source.ts";
import { DeviceSources } from "./sources.ts";

/** Plain data: what the device carries from one sweep to the next, besides the labels. */
export interface Carried {
  readonly keeperKey: readonly number[];
  readonly sumUnit: readonly number[];
  /** For each cluster: the centre of its last event, in steps, and its identity in the last counted draw. */
  readonly centres: Int32Array;
  readonly identities: Int32Array;
}

/** One invocation makes a whole cluster move, and its workgroup waits for it. The host moves larger clusters. */
const MOST_MEMBERS = 2048;

export class ParallelSweep {
  clusterCount = 0;
  readonly reader: Reader;
  readonly sources: DeviceSources | undefined;
  private readonly points: ParallelPoints;
  private readonly settings: Settings;
  private readonly outcomes: Outcomes;
  /** Whether the device's clusters follow from its labels. */
  private isSettled = false;
  /** The tiles before this one are already in the clusters' sums. */
  private firstUnsummed = 0;

  private constructor(
    readonly program: Program,
    private readonly model: ParallelModel,
    private readonly state: State,
    private readonly imputes: boolean,
    readonly mostMembers: number,
  ) {
    const { count } = state.model.tree;
    const { field } = state.background;
    this.reader = new Reader(program.gpu);
    this.points = new ParallelPoints(program, model, state.model.tree);
    this.settings = new Settings(program, model, state, this.points);
    this.outcomes = new Outcomes(program, this.reader, count, model.sharedWords, state);
    this.sources = state.sources && new DeviceSources(program, this.reader, state.sources, model.grid);
    const padded = TILE_SIZE * this.points.tileCount;
    program.pack((allocate) => state.emission.parallel.packPoints(allocate, padded), true);
    program.array("rowLabels").reserve(padded);
    program.array("floors").reserve(state.heads ? 3 * padded : field ? padded : 1);
    program.array("blocks").reserve(Math.ceil(this.points.tileCount / SHARED.BLOCK_TILES));
    const launches = program.array("launches").allocate(4 * (SHARED.CLUSTERS_LAUNCH + 1));
    for (let depth = 2; depth < launches.count; depth += 4) launches.words[depth] = 1;
  }

  static async open(gpu: Gpu, model: ParallelModel, state: State, imputes: boolean): Promise<ParallelSweep> {
    const variant = {
      field: state.background.field,
      imputes,
      emission: state.emission.parallel,
      hasPatterns: state.model.tree.patterns !== undefined,
      locals: state.variation?.priors.count ?? 0,
      hasHeads: state.heads !== undefined,
      mostMembers: Math.min(MOST_MEMBERS, Math.floor(gpu.limits.loopSteps / model.memberSteps)),
    };
    const program = await Program.open(gpu, parallelSource(model, variant));
    try {
      return new ParallelSweep(program, model, state, imputes, variant.mostMembers);
    } catch (error) {
      program.dispose();
      throw error;
    }
  }

  /** Takes the host's partition, which must just have been rebuilt. Without `carried`, `random` gives a new key. */
  load(random: Random, carried?: Carried, identities: Int32Array | undefined = carried?.identities): void {
    const { labels, first, next, firstImputed } = this.state.partition;
    let count = 0;
    for (let point = 0; point < this.points.count; point++) if (labels[point] >= count) count = labels[point] + 1;
    const events = this.program.array("events").reserve(count);
    const records = events.records(count);
    const { integers, words, stride } = records;
    const [centre, identity] = [events.offsetOf("centre"), events.offsetOf("identity")];
    const width = this.model.grid.origin.length;
    for (let slot = 0, at = 0; slot < count; slot++, at += stride) {
      integers[at + identity] = identities?.[slot] ?? -1;
      let member = first[slot];
      while (member >= firstImputed && next[member] !== NO_POINT) member = next[member];
      if (carried) integers.set(carried.centres.subarray(slot * width, (slot + 1) * width), at + centre);
      else this.points.pack(member, integers, at + centre, false);
      if (!carried && this.model.drawHeld) integers[at + centre + width - 1] = this.model.drawHeld(slot, random);
    }
    this.model.lasting.store(records, count);
    events.write(0, words);
    this.points.uploadLabels(labels);
    this.sources?.load();
    this.settings.loadField();
    this.clusterCount = count;
    this.settings.keeperKey = carried?.keeperKey ?? [random.bits(), random.bits()];
    this.settings.sumUnit = carried?.sumUnit;
    this.isSettled = false;
    if (this.firstUnsummed > 0) this.program.gpu.encoder.clearBuffer(this.program.array("sums").buffer);
    this.firstUnsummed = 0;
    if (this.imputes) this.loadImputed();
  }

  /** Takes the host's imputed points, whose labels must be the device's numbers. */
  loadImputed(): void {
    this.points.uploadImputed(this.state.partition, this.clusterCount);
  }

  /** Takes the host's lasting events, and the rest of each from `events` as the last sweep read them. */
  loadLasting({ words, stride }: Records): void {
    const events = this.program.array("events");
    const records = events.records(this.clusterCount, words.slice(0, this.clusterCount * stride));
    this.model.lasting.store(records, this.clusterCount);
    events.write(0, records.words);
  }

  /** The labels, and what goes with them, in the device's numbering of the clusters. */
  async fetch(): Promise<{ labels: Int32Array; carried: Carried }> {
    const { program, clusterCount } = this;
    const { keeperKey, sumUnit = [] } = this.settings;
    const parts = {
      labels: { array: program.array("labels"), count: this.points.count },
      events: { array: program.array("events"), count: clusterCount },
    };
    await this.sources?.fetch();
    const { labels, events } = await this.reader.read(parts, true);
    const width = this.model.grid.origin.length;
    const [centre, identity] = [events.offsetOf("centre"), events.offsetOf("identity")];
    const centres = new Int32Array(clusterCount * width);
    const identities = new Int32Array(clusterCount);
    for (let slot = 0, at = 0; slot < clusterCount; slot++, at += events.stride) {
      identities[slot] = events.integers[at + identity];
      for (let d = 0; d < width; d++) centres[slot * width + d] = events.integers[at + centre + d];
    }
    return { labels: labels.integers, carried: { keeperKey, sumUnit, centres, identities } };
  }

  async run(order: Order, random: Random): Promise<Outcome> {
    const { program, points, settings, state, clusterCount, isSettled, firstUnsummed } = this;
    const [hasField, countsShared] = [state.background.field !== undefined, this.model.sharedWords > 0];
    const sourceMoves = this.sources?.planMoves(random) ?? [];
    const { births, widths } = settings.packParameters(order, random);
    const room = makeRoom(program, points, state, order, clusterCount, births);
    const slotBound = room.slotCapacity;
    for (const [field, value] of Object.entries({ ...room, ...this.outcomes.places })) settings.set(field, value);
    settings.packRounds(order.rounds, random);
    settings.packKeys(widths, random);
    settings.set("draw", order.tally?.prepare(slotBound) ?? 0);
    const [flips, holds] = [births > 0, this.model.drawHeld !== undefined];
    const { lasts } = this.model.lasting;
    const areSumsLasting = !countsShared && !holds && !lasts;
    const keepsSums = areSumsLasting && this.imputes;
    settings.set("keepsSums", Number(keepsSums));
    settings.set("firstUnsummed", firstUnsummed);
    settings.uniform.upload();
    program.array("launches").upload();
    const emission = state.emission.parallel;
    if (order.scores || countsShared || hasField || emission.countWords > 0) program.array("totals").upload();
    const work = program.array("work");
    const header = new Uint32Array(work.offsetOf("items"));
    header[work.offsetOf("slotCount")] = clusterCount;
    settings.packLocals(new Float32Array(header.buffer), work);
    work.write(0, header);
    await program.run(
      dispatchesOf(order, {
        points,
        clusterCount,
        slotBound,
        isSettled,
        firstUnsummed,
        flips,
        holds,
        lasts,
        hasField,
        countsShared,
        emission,
        sourceMoves,
        memberSteps: this.model.memberSteps,
      }),
    );
    this.isSettled = areSumsLasting && !this.imputes;
    this.firstUnsummed = keepsSums ? points.tileCount : 0;
    const outcome = await this.outcomes.read(order, clusterCount, slotBound, settings.logVolume);
    this.clusterCount = outcome.sizes.length;
    return this.sources?.hear(order, outcome) ?? outcome;
  }

  dispose(): void {
    this.program.dispose();
    this.reader.dispose();
  }
}
