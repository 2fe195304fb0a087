/** What the host hears after a sweep. */
import type { Round } from "../../../moves/parallel/plan.ts";
import type { Records } from "../../../process/model-shader.ts";
import { readFixed } from "../../../process/parallel-model.ts";
import type { State } from "../../../process/state.ts";
import { GpuFailure } from "../device.ts";
import type { Order } from "./order.ts";
import type { Program } from "./program.ts";
import type { Reader } from "./reader.ts";
import { SHARED } from "./source.ts";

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
  /** The emission's counts, and in a scored draw the number of repeats whose source is in a cluster. */
  readonly emitted: Uint32Array;
  readonly inherited: number;
  /** Those that were asked for. */
  readonly clusters: Records;
  readonly events: Records;
  readonly border: Border | undefined;
  readonly descriptions: Records;
  readonly labels: Records;
}

/** The events that reach an edge, with their clusters, in no fixed order. */
export interface Border {
  readonly slots: Int32Array;
  readonly events: Records;
  readonly clusters: Records;
}

function borderOf(records: Records, count: number): Border {
  const part = (name: string): Records => ({ ...records, offsetOf: (field) => records.offsetOf(`${name}.${field}`) });
  const slots = new Int32Array(count);
  for (let i = 0, at = records.offsetOf("slot"); i < count; i++, at += records.stride) slots[i] = records.integers[at];
  return { slots, events: part("event"), clusters: part("cluster") };
}

const FIRST_SHARED = SHARED.TOTAL_SPACING * (1 + SHARED.INTENSITY_TOTALS);
const FLAWS = [
  [SHARED.SUM_OVERFLOW, "a cluster is too wide for its sums"],
  [SHARED.LOST_PRECISION, "a cluster is too long and thin for its 32-bit numbers"],
] as const;

function abandonedShareOf(rounds: readonly Round[], { words, offsetOf }: Records): number {
  const total = (field: string, move: Round["move"]): number =>
    rounds.reduce((sum, round, r) => sum + (round.move === move ? words[offsetOf(field) + r] : 0), 0);
  return Math.max(0, ...rounds.map(({ move }) => total("abandonedCounts", move) / (total("jobCounts", move) || 1)));
}

export class Outcomes {
  /** The fields of the uniform `sweep` that say where in `totals` each kind of count starts. */
  readonly places: Readonly<Record<"firstShared" | "firstNodeCount" | "firstPhaseCount" | "firstEmitted", number>>;
  /** As last heard. */
  private borderCount = 0;

  constructor(
    private readonly program: Program,
    private readonly reader: Reader,
    private readonly pointCount: number,
    sharedWords: number,
    { background: { field }, emission }: State,
  ) {
    const firstNodeCount = FIRST_SHARED + sharedWords;
    const firstPhaseCount = firstNodeCount + (field?.heights.length ?? 0);
    const firstEmitted = firstPhaseCount + (field?.phaseHeights.length ?? 0);
    this.places = { firstShared: FIRST_SHARED, firstNodeCount, firstPhaseCount, firstEmitted };
    program.array("totals").allocate(firstEmitted + emission.parallel.countWords);
    program.array("census").reserve(2);
  }

  /** Reads a little more than the last sweep's clusters, and reads again if there turn out to be more still. */
  async read(
    { rounds, reads, scores, tally }: Order,
    lastCount: number,
    slotBound: number,
    logVolume: number,
  ): Promise<Outcome> {
    const { program } = this;
    const { firstNodeCount, firstPhaseCount, firstEmitted } = this.places;
    const work = program.array("work");
    const [totals, census] = [program.array("totals"), program.array("census")];
    for (let count = Math.min(slotBound, this.pointCount, Math.ceil(1.05 * lastCount) + 256); ; ) {
      const ofClusters = (name: string, isWanted?: boolean) => isWanted && { array: program.array(name), count };
      const borderRoom = Math.min(count, Math.ceil(1.1 * this.borderCount) + 256);
      const read = await this.reader.read({
        work: { array: work, count: work.offsetOf("items") },
        totals: { array: totals, count: totals.count },
        census: { array: census, count: census.count },
        sizes: ofClusters("sizes", true),
        clusters: ofClusters("clusters", reads.clusters),
        events: ofClusters("events", reads.events),
        border: reads.border && { array: program.array("border"), count: borderRoom },
        descriptions: ofClusters("descriptions", reads.descriptions),
        labels: reads.labels && {
          array: program.array(scores ? "rowLabels" : "labels"),
          first: reads.labels[0],
          count: reads.labels[1] - reads.labels[0],
        },
        roll: tally?.header,
      });
      const faults = read.work.words[work.offsetOf("faults")];
      if (faults & SHARED.POOL_FULL) throw new GpuFailure("it ran out of room for clusters");
      if (read.totals.words[SHARED.LONG_LIST_TOTAL]) throw new GpuFailure("too many clusters overlap");
      const clusterCount = read.census.words[census.offsetOf("clusters")];
      this.borderCount = read.work.words[work.offsetOf("borderCount")];
      if (clusterCount > count || this.borderCount > borderRoom) {
        count = Math.max(count, clusterCount);
        continue;
      }
      tally?.hear(read.roll);
      const { words } = read.totals;
      let logIntensity = 0;
      for (let at = SHARED.TOTAL_SPACING; at < FIRST_SHARED; at += SHARED.TOTAL_SPACING)
        logIntensity += readFixed(words, at);
      return {
        ...read,
        sizes: read.sizes.integers.subarray(0, clusterCount),
        border: read.border && borderOf(read.border, this.borderCount),
        logIntensity: logIntensity - this.pointCount * logVolume,
        weight: readFixed(words, 0),
        flaw: FLAWS.find(([bit]) => faults & bit)?.[1],
        abandonedShare: abandonedShareOf(rounds, read.work),
        shared: words.subarray(FIRST_SHARED, firstNodeCount),
        nodeCounts: words.subarray(firstNodeCount, firstPhaseCount),
        phaseCounts: words.subarray(firstPhaseCount, firstEmitted),
        emitted: words.subarray(firstEmitted),
        inherited: words[SHARED.INHERITED_TOTAL],
      };
    }
  }
}
