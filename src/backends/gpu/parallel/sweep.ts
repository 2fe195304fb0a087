/**
 * One chain's labels and clusters on the device, and the sweep over them: lone points, rounds of cluster moves, events,
 * parents and statistics, in one submit. The host says what the hyperparameters are and hears the clusters' sizes.
 */
import type { Random } from "../../../math/random.ts";
import { logAddExp } from "../../../math/special.ts";
import { CELL_PITCH, type Round } from "../../../moves/parallel/plan.ts";
import { finiteLog, type Records } from "../../../process/model-shader.ts";
import { FARTHEST_STEP, type ParallelModel, readFixed, type Scales } from "../../../process/parallel-model.ts";
import { NO_POINT } from "../../../process/partition.ts";
import { TILE_SIZE } from "../../../process/point-tree.ts";
import type { State } from "../../../process/state.ts";
import { type Gpu, GpuFailure } from "../device.ts";
import type { DeviceArray } from "../device-array.ts";
import { ParallelField } from "./field.ts";
import { ParallelPoints } from "./points.ts";
import { type Dispatch, Program } from "./program.ts";
import { Reader } from "./reader.ts";
import { LOG_LISTED_SHARE, parallelSource, SHARED } from "./source.ts";
import type { ParallelTally } from "./tally.ts";

/** Plain data: what the device carries from one sweep to the next, besides the labels. */
export interface Carried {
  readonly keeperKey: readonly number[];
  readonly sumUnit: readonly number[];
  /** For each cluster: the centre of its last event, in steps, and its identity in the last counted draw. */
  readonly centres: Int32Array;
  readonly identities: Int32Array;
}

export interface Order {
  readonly rounds: readonly Round[];
  /** False leaves a step out, so that the others can be tested alone. */
  readonly flipsLonePoints?: boolean;
  /** Whether the log intensity is wanted, and the counters that are to count the draw. */
  readonly scores: boolean;
  readonly tally?: ParallelTally;
  /** What to read back, besides the sizes and totals. */
  readonly reads: { clusters?: boolean; events?: boolean; descriptions?: boolean; labels?: readonly [number, number] };
}

/** Good until the next read. */
export interface Outcome {
  readonly sizes: Int32Array;
  readonly logIntensity: number;
  readonly weight: number;
  /** What made a cluster's statistics wrong, if anything did. Warm-up may pass through such states. */
  readonly flaw: string | undefined;
  /** The share of its jobs that a cluster move gave up as too large, for the move that gave up most. */
  readonly abandonedShare: number;
  /** The counts for the model's shared parameters, and the background's by node and by phase. */
  readonly shared: Uint32Array;
  readonly nodeCounts: Uint32Array;
  readonly phaseCounts: Uint32Array;
  /** Those that were asked for. */
  readonly clusters: Records;
  readonly events: Records;
  readonly descriptions: Records;
  readonly labels: Records;
}

/** A typical cluster must be this many steps wide, or rounding to the grid would show. */
const LEAST_WIDTH = 8;
const MOST_CLUSTERS = 2 ** 22;
const FIRST_SHARED = SHARED.TOTAL_SPACING * (1 + SHARED.INTENSITY_TOTALS);
const FLAWS = [
  [SHARED.SUM_OVERFLOW, "a cluster is too wide for its sums"],
  [SHARED.LOST_PRECISION, "a cluster is too long and thin for its 32-bit numbers"],
] as const;

/** A count with this mean and variance exceeds the result less than once in 10^20 times. */
function farAbove(mean: number, variance: number): number {
  return Math.ceil(mean + 10 * Math.sqrt(variance) + 50);
}

function abandonedShareOf(rounds: readonly Round[], { words, offsetOf }: Records): number {
  const total = (field: string, move: Round["move"]): number =>
    rounds.reduce((sum, round, r) => sum + (round.move === move ? words[offsetOf(field) + r] : 0), 0);
  return Math.max(0, ...rounds.map(({ move }) => total("abandonedCounts", move) / (total("jobCounts", move) || 1)));
}

export class ParallelSweep {
  clusterCount = 0;
  readonly reader: Reader;
  private readonly points: ParallelPoints;
  private readonly field: ParallelField | undefined;
  private readonly settings: DeviceArray;
  private readonly firstNodeCount: number;
  private readonly firstPhaseCount: number;
  private keeperKey: readonly number[] = [];
  private sumUnit: readonly number[] | undefined;
  /** Whether the device's clusters follow from its labels. */
  private isSettled = false;
  /** As last packed. */
  private logVolume = 0;

  private constructor(
    readonly program: Program,
    private readonly model: ParallelModel,
    private readonly state: State,
    private readonly imputes: boolean,
  ) {
    const { count } = state.model.tree;
    const { field } = state.background;
    this.reader = new Reader(program.gpu);
    this.points = new ParallelPoints(program, model, count);
    this.field = field && new ParallelField(program, field, count);
    this.settings = program.array("sweep").allocate(1);
    this.firstNodeCount = FIRST_SHARED + model.sharedWords;
    this.firstPhaseCount = this.firstNodeCount + (field?.heights.length ?? 0);
    program.array("totals").allocate(this.firstPhaseCount + (field?.phaseHeights.length ?? 0));
    program.array("census").reserve(2);
    program.array("floors").reserve(field ? TILE_SIZE * this.points.tileCount : 1);
    program.array("blocks").reserve(Math.ceil(this.points.tileCount / SHARED.BLOCK_TILES));
    const launches = program.array("launches").allocate(4 * (SHARED.CLUSTERS_LAUNCH + 1));
    for (let depth = 2; depth < launches.count; depth += 4) launches.words[depth] = 1;
  }

  static async open(gpu: Gpu, model: ParallelModel, state: State, imputes: boolean): Promise<ParallelSweep> {
    const program = await Program.open(gpu, parallelSource(model, { field: state.background.field, imputes }));
    try {
      return new ParallelSweep(program, model, state, imputes);
    } catch (error) {
      program.dispose();
      throw error;
    }
  }

  /** Takes the host's partition, which must just have been rebuilt. Without `carried`, `random` gives a new key. */
  load(random: Random, carried?: Carried): void {
    const { labels, first, next, firstImputed } = this.state.partition;
    let count = 0;
    for (let point = 0; point < this.points.count; point++) if (labels[point] >= count) count = labels[point] + 1;
    const events = this.program.array("events").reserve(count);
    const { integers, words, stride } = events.records(count);
    const [centre, identity] = [events.offsetOf("centre"), events.offsetOf("identity")];
    const width = this.model.grid.origin.length;
    for (let slot = 0, at = 0; slot < count; slot++, at += stride) {
      integers[at + identity] = carried?.identities[slot] ?? -1;
      let member = first[slot];
      while (member >= firstImputed && next[member] !== NO_POINT) member = next[member];
      if (carried) integers.set(carried.centres.subarray(slot * width, (slot + 1) * width), at + centre);
      else this.points.pack(member, integers, at + centre, false);
    }
    events.write(0, words);
    this.points.uploadLabels(labels);
    this.clusterCount = count;
    this.keeperKey = carried?.keeperKey ?? [random.bits(), random.bits()];
    this.sumUnit = carried?.sumUnit;
    this.isSettled = false;
    if (this.imputes) this.loadImputed();
  }

  /** Takes the host's imputed points, whose labels must be the device's numbers. */
  loadImputed(): void {
    this.points.uploadImputed(this.state.partition, this.clusterCount);
  }

  /** The labels, and what goes with them, in the device's numbering of the clusters. */
  async fetch(): Promise<{ labels: Int32Array; carried: Carried }> {
    const { program, clusterCount, keeperKey, sumUnit = [] } = this;
    const parts = {
      labels: { array: program.array("labels"), count: this.points.count },
      events: { array: program.array("events"), count: clusterCount },
    };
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
    const { program, model } = this;
    const { births, widths } = this.packParameters(order, random);
    const slotBound = this.makeRoom(order.rounds, births);
    this.packRounds(order.rounds, random);
    this.packKeys(widths, random);
    this.set("draw", order.tally?.prepare(slotBound) ?? 0);
    this.settings.upload();
    program.array("launches").upload();
    if (order.scores || model.sharedWords > 0 || this.field) program.array("totals").upload();
    const work = program.array("work");
    const header = new Uint32Array(work.offsetOf("items"));
    header[work.offsetOf("slotCount")] = this.clusterCount;
    work.write(0, header);
    await program.run(this.dispatches(order, births > 0, slotBound));
    this.isSettled = model.sharedWords === 0 && !this.imputes;
    return this.read(order, slotBound);
  }

  dispose(): void {
    this.program.dispose();
    this.reader.dispose();
  }

  private set(field: string, ...values: number[]): void {
    this.settings.words.set(values, this.settings.offsetOf(field));
  }

  private setFloats(field: string, ...values: number[]): void {
    this.settings.floats.set(values, this.settings.offsetOf(field));
  }

  /** Also returns a bound on the lone points that can start a cluster. */
  private packParameters(
    { flipsLonePoints = true }: Order,
    random: Random,
  ): { births: number } & Pick<Scales, "widths"> {
    const { prior, background, model } = this.state;
    const { field } = background;
    const logRate = field ? 0 : background.logRates[0];
    const levels = (field && this.field?.upload(field)) ?? { logUnit: logRate, logLeast: logRate, logMost: logRate };
    const { logNewCluster } = prior;
    const packed: DeviceArray[] = [];
    const logHeavyWeight = Math.log(3 + (3 * (prior.shape || 1)) / prior.rate);
    const { logVolume, widths, logMostMark, logMarkOdds } = this.model.pack(
      (name, count) => packed[packed.push(this.program.array(name).allocate(count)) - 1],
      logAddExp(levels.logLeast, logNewCluster) + LOG_LISTED_SHARE - logHeavyWeight,
    );
    for (const array of packed) array.upload();
    this.logVolume = logVolume;
    if (!(Math.min(...widths) >= LEAST_WIDTH)) throw new GpuFailure("the clusters are too narrow for its coordinates");
    const logLeastFloor = logAddExp(levels.logLeast + logMarkOdds[0], logNewCluster);
    this.setFloats("weightShape", prior.shape);
    this.setFloats("weightRate", prior.rate);
    this.setFloats("logNew", finiteLog(logNewCluster + logVolume));
    this.setFloats("logBackground", finiteLog(levels.logUnit + logVolume));
    this.setFloats("logMostBackground", finiteLog(levels.logMost + logMostMark + logVolume));
    this.setFloats("logLeastFloor", finiteLog(logLeastFloor + logVolume));
    const radii = [0, 1, 2, 3].map((d) =>
      Math.max(1, Math.min(FARTHEST_STEP, (model.radii[d] ?? 0) / this.model.grid.step)),
    );
    this.setFloats("radii", ...radii);
    if (!flipsLonePoints || background.mass === 0) return { births: 0, widths };

    // Where many points might flip, only every so many do, which bounds the slots that they need.
    const { count, tileCount } = this.points;
    const mostBirths = count * Math.exp(logNewCluster - logLeastFloor);
    const every = 2 ** Math.max(0, Math.ceil(Math.log2(mostBirths / Math.max(2 ** 15, count / 8))));
    let mask = 0;
    for (let bit = random.integer(every); bit < TILE_SIZE; bit += every) mask |= 1 << bit;
    this.set("loneMask", mask);
    const mean = (mostBirths * TILE_SIZE * tileCount) / count / every;
    return { births: Math.min(count, farAbove(mean, mean)), widths };
  }

  private proposalsOf({ stride }: Round): number {
    return Math.ceil(this.points.count / stride);
  }

  /** Grows every array to hold whatever the sweep may make, and returns a bound on its slots. */
  private makeRoom(rounds: readonly Round[], births: number): number {
    const { program, points } = this;
    const { shape, rate } = this.state.prior;
    let slots = this.clusterCount + births;
    for (const round of rounds) slots += Math.min(this.proposalsOf(round), round.move === "raise" ? Infinity : slots);
    slots = Math.max(1, slots);
    const clusters = Math.min(slots, points.count);
    if (slots > MOST_CLUSTERS) throw new GpuFailure("there are more clusters than it can hold");
    program.array("clusters").reserve(slots);
    for (const name of ["events", "sums", "sizes"]) program.array(name).reserve(clusters);
    const proposals = Math.max(1, ...rounds.map((round) => this.proposalsOf(round)));
    const work = program.array("work");
    work.reserve(work.offsetOf("items") + 2 * proposals * work.offsetOf("items[]"));
    const cells = 2 ** Math.ceil(Math.log2(4 * proposals));
    program.array("claims").reserve(Math.max(slots, cells));
    // The weights are gamma draws, and their sum has this shape.
    const weightShape = clusters * shape + TILE_SIZE * points.imputedTileEnd;
    const earned = farAbove(weightShape, weightShape) / (1 + rate) / SHARED.POINTS_PER_ENTRY;
    const firstRank = points.nodeBound + points.tileCount;
    const firstSpareEntry = 1 + SHARED.LEAST_ENTRIES * clusters;
    program.array("index").reserve(firstRank + slots);
    program.array("entries").reserve(firstSpareEntry + Math.ceil(Math.min(SHARED.MOST_ENTRIES * clusters, earned)));
    const places = {
      pointCount: points.count,
      tileCount: points.tileCount,
      imputedTileEnd: points.imputedTileEnd,
      treeDepth: points.treeDepth,
      slotCapacity: slots,
      claimMask: cells - 1,
      firstLeaf: points.nodeBound,
      firstRank,
      firstSpareEntry,
      clusterCount: this.clusterCount,
      firstShared: FIRST_SHARED,
      firstNodeCount: this.firstNodeCount,
      firstPhaseCount: this.firstPhaseCount,
    };
    for (const [field, value] of Object.entries(places)) this.set(field, value);
    return slots;
  }

  private packRounds(rounds: readonly Round[], random: Random): void {
    const { settings } = this;
    const radii = settings.offsetOf("radii");
    rounds.forEach((round, r) => {
      const at = (field: string): number => settings.offsetOf(`rounds.${field}`) + r * settings.offsetOf("rounds[]");
      for (let d = 0; d < 4; d++) {
        const pitch = Math.min(2 ** 31, Math.ceil(CELL_PITCH * round.scale * settings.floats[radii + d]));
        settings.words[at("pitch") + d] = pitch;
        settings.words[at("shift") + d] = random.integer(pitch);
      }
      settings.floats[at("scale")] = round.scale;
      settings.words[at("stride")] = round.stride;
      settings.words[at("proposals")] = this.proposalsOf(round);
    });
  }

  private packKeys(widths: readonly number[], random: Random): void {
    const keeperKey = [random.bits(), random.bits()];
    const sumUnit = [0, 1, 2, 3].map((d) => widths[d] ?? 1);
    this.set("key", random.bits(), random.bits());
    this.set("keeperKeys", ...this.keeperKey, ...keeperKey);
    this.setFloats("sumUnits", ...(this.sumUnit?.length ? this.sumUnit : sumUnit), ...sumUnit);
    this.keeperKey = keeperKey;
    this.sumUnit = sumUnit;
  }

  private dispatches({ rounds, scores, tally }: Order, flips: boolean, slotBound: number): Dispatch[] {
    const { count, tileCount, imputedTileEnd, nodeBound } = this.points;
    const eachCluster = { invocations: Math.min(count, slotBound), launch: SHARED.CLUSTERS_LAUNCH };
    const list: Dispatch[] = [];
    const add = (kernel: string, invocations: number, stage?: number, launch?: number): number =>
      list.push({ kernel, invocations, stage, launch });
    if (this.field) add("raiseFloors", count);
    if (!this.isSettled) {
      add("sumTiles", imputedTileEnd);
      add("settleClusters", this.clusterCount);
    }
    if (flips) add("flipLonePoints", Math.max(tileCount, this.clusterCount));
    rounds.forEach((round, stage) => {
      const proposals = this.proposalsOf(round);
      const isRaise = round.move === "raise";
      add(isRaise ? "claimCells" : "claimClusters", proposals, stage);
      add(isRaise ? "pickRaises" : "pickPairs", proposals, stage);
      add(isRaise ? "raiseClusters" : "splitAndMerge", proposals, stage, stage);
    });
    add("clearIndex", Math.ceil(Math.max(nodeBound / 32, tileCount / SHARED.BLOCK_TILES)));
    add("markKeepers", slotBound);
    add("countKeepers", 1);
    add("drawEvents", slotBound, 0, SHARED.SLOTS_LAUNCH);
    add(scores ? "drawParentsAndScore" : "drawParents", Math.ceil(count / 8));
    add("sumTiles", tileCount, 1);
    list.push({ kernel: "settleClusters", stage: 1, ...eachCluster });
    if (this.model.sharedWords > 0) add("countShared", count);
    if (this.field) add("countBackground", count);
    if (scores) {
      this.program.array("descriptions").reserve(eachCluster.invocations);
      list.push({ kernel: "describeEvents", ...eachCluster });
    }
    return [...list, ...(tally?.dispatches(eachCluster) ?? [])];
  }

  /** Reads a little more than the last sweep's clusters, and reads again if there turn out to be more still. */
  private async read({ rounds, reads, tally }: Order, slotBound: number): Promise<Outcome> {
    const { program } = this;
    const work = program.array("work");
    const [totals, census] = [program.array("totals"), program.array("census")];
    for (let count = Math.min(slotBound, this.points.count, Math.ceil(1.05 * this.clusterCount) + 256); ; ) {
      const ofClusters = (name: string, isWanted?: boolean) => isWanted && { array: program.array(name), count };
      const read = await this.reader.read({
        work: { array: work, count: work.offsetOf("items") },
        totals: { array: totals, count: totals.count },
        census: { array: census, count: census.count },
        sizes: ofClusters("sizes", true),
        clusters: ofClusters("clusters", reads.clusters),
        events: ofClusters("events", reads.events),
        descriptions: ofClusters("descriptions", reads.descriptions),
        labels: reads.labels && {
          array: program.array("labels"),
          first: reads.labels[0],
          count: reads.labels[1] - reads.labels[0],
        },
        roll: tally?.header,
      });
      const faults = read.work.words[work.offsetOf("faults")];
      if (faults & SHARED.POOL_FULL) throw new GpuFailure("it ran out of room for clusters");
      if (read.totals.words[SHARED.LONG_LIST_TOTAL]) throw new GpuFailure("too many clusters overlap");
      this.clusterCount = read.census.words[census.offsetOf("clusters")];
      if (this.clusterCount > count) {
        count = this.clusterCount;
        continue;
      }
      tally?.hear(read.roll);
      const { words } = read.totals;
      let logIntensity = 0;
      for (let at = SHARED.TOTAL_SPACING; at < FIRST_SHARED; at += SHARED.TOTAL_SPACING)
        logIntensity += readFixed(words, at);
      return {
        ...read,
        sizes: read.sizes.integers.subarray(0, this.clusterCount),
        logIntensity: logIntensity - this.points.count * this.logVolume,
        weight: readFixed(words, 0),
        flaw: FLAWS.find(([bit]) => faults & bit)?.[1],
        abandonedShare: abandonedShareOf(rounds, read.work),
        shared: words.subarray(FIRST_SHARED, this.firstNodeCount),
        nodeCounts: words.subarray(this.firstNodeCount, this.firstPhaseCount),
        phaseCounts: words.subarray(this.firstPhaseCount),
      };
    }
  }
}
