/** The point estimate's counters on the device. shaders/parallel/tally.wgsl says how they are kept. */
import { indices } from "../../../math/arrays.ts";
import type { Records } from "../../../process/model-shader.ts";
import { TILE_SIZE } from "../../../process/point-tree.ts";
import type { Dispatch, Program } from "./program.ts";
import type { Part, Reader } from "./reader.ts";

/** The counts have 16 bits. */
export const MOST_COUNTED_DRAWS = 0xffff;
const DRAWS_BETWEEN_CLEANUPS = 16;

/** For each point: three identities with their counts, and the count of the background. */
export interface PointCounters {
  readonly identities: Int32Array;
  readonly counts: Uint16Array | Uint32Array;
  readonly backgroundCounts: Uint16Array | Uint32Array;
}

/** Plain data: the identities as the device holds them, oldest first. */
export interface Identities {
  readonly drawCount: number;
  readonly appearances: Uint32Array;
  readonly lastSeen: Uint32Array;
  /** In steps of the grid. */
  readonly references: Int32Array;
  /** Of the size, the log weight and the features. */
  readonly means: Float32Array;
  readonly squaredDeviations: Float32Array;
}

/** As read, before the pass over the points that `unpack` takes. */
export interface RawTally extends Record<"leaders" | "others" | "identities", Records> {
  readonly drawCount: number;
}

export class ParallelTally {
  drawCount = 0;
  private identityCount = 0;

  /** `width` is the length of a reference, and `valueCount` that of an identity's means. */
  constructor(
    private readonly program: Program,
    private readonly pointCount: number,
    private readonly width: number,
    private readonly valueCount: number,
  ) {
    program.array("leaders").reserve(pointCount);
    program.array("others").reserve(pointCount);
  }

  /** What the host reads after each counted draw, for `hear`. */
  get header(): Part {
    const array = this.program.array("roll");
    return { array, count: array.offsetOf("free") };
  }

  hear(header: Records): void {
    this.identityCount = header.words[header.offsetOf("identityCount")];
  }

  /** Makes room for a draw of at most so many clusters, and returns its number. */
  prepare(clusterBound: number): number {
    const { program } = this;
    const bound = this.identityCount + clusterBound;
    program.array("contests").reserve(clusterBound);
    for (const name of ["identities", "bids"]) program.array(name).reserve(bound);
    program.array("roll").reserve(this.header.count + bound);
    return ++this.drawCount;
  }

  dispatches(eachCluster: Omit<Dispatch, "kernel">): Dispatch[] {
    const invocations = this.pointCount;
    const cleanup = [
      { kernel: "forgetIdentities", invocations: this.identityCount },
      { kernel: "dropForgotten", invocations },
    ];
    return [
      { kernel: "nominateIdentities", ...eachCluster },
      { kernel: "measureOverlaps", invocations: Math.ceil(invocations / TILE_SIZE) },
      { kernel: "bidForIdentities", ...eachCluster },
      { kernel: "bidForIdentities", stage: 1, ...eachCluster },
      { kernel: "recordIdentities", ...eachCluster },
      { kernel: "countIdentities", invocations },
      ...(this.drawCount % DRAWS_BETWEEN_CLEANUPS === 0 && this.drawCount > 2 * DRAWS_BETWEEN_CLEANUPS ? cleanup : []),
    ];
  }

  async fetch(reader: Reader): Promise<RawTally> {
    const part = (name: string, count: number): Part => ({ array: this.program.array(name), count });
    const parts = {
      leaders: part("leaders", this.pointCount),
      others: part("others", this.pointCount),
      identities: part("identities", this.identityCount),
    };
    return { ...(await reader.read(parts, true)), drawCount: this.drawCount };
  }

  /** Numbers the identities by age, which is the same in every run. `numbers` has each one's new number, or -1. */
  unpack({ leaders, others, identities: records, drawCount }: RawTally): {
    counters: PointCounters;
    identities: Identities;
    numbers: Int32Array;
  } {
    const { pointCount, width, valueCount } = this;
    const { words, stride } = records;
    const [appearances, firstSeen, firstRank] = ["appearances", "firstSeen", "firstRank"].map(records.offsetOf);
    const compare = (a: number, b: number, field: number): number =>
      words[a * stride + field] - words[b * stride + field];
    const numbers = new Int32Array(words.length / stride).fill(-1);
    const living = indices(numbers.length)
      .filter((identity) => words[identity * stride + appearances] > 0)
      .sort((a, b) => compare(a, b, firstSeen) || compare(a, b, firstRank));
    living.forEach((identity, number) => {
      numbers[identity] = number;
    });
    const column = (field: string, length: number): ArrayBuffer => {
      const [values, offset] = [new Uint32Array(living.length * length), records.offsetOf(field)];
      for (let i = 0; i < values.length; i++)
        values[i] = words[living[Math.floor(i / length)] * stride + offset + (i % length)];
      return values.buffer;
    };
    const identities = {
      drawCount,
      appearances: new Uint32Array(column("appearances", 1)),
      lastSeen: new Uint32Array(column("lastSeen", 1)),
      references: new Int32Array(column("reference", width)),
      means: new Float32Array(column("means", valueCount)),
      squaredDeviations: new Float32Array(column("squaredDeviations", valueCount)),
    };
    const named = new Int32Array(3 * pointCount);
    const counts = new Uint16Array(3 * pointCount);
    const backgroundCounts = new Uint16Array(pointCount);
    const [first, rest] = [leaders.words, others.words];
    for (let point = 0, at = 0; point < pointCount; point++, at += 3) {
      counts[at] = first[2 * point + 1];
      backgroundCounts[point] = first[2 * point + 1] >>> 16;
      counts[at + 1] = rest[at + 2];
      counts[at + 2] = rest[at + 2] >>> 16;
      if (counts[at] > 0) named[at] = numbers[first[2 * point]];
      if (counts[at + 1] > 0) named[at + 1] = numbers[rest[at]];
      if (counts[at + 2] > 0) named[at + 2] = numbers[rest[at + 1]];
    }
    return { counters: { identities: named, counts, backgroundCounts }, identities, numbers };
  }

  /** The reverse of `unpack`. */
  load({ identities: named, counts, backgroundCounts }: PointCounters, identities: Identities): void {
    const { program, pointCount, width, valueCount } = this;
    const [first, rest] = [new Uint32Array(2 * pointCount), new Uint32Array(3 * pointCount)];
    for (let point = 0, at = 0; point < pointCount; point++, at += 3) {
      first[2 * point] = named[at];
      first[2 * point + 1] = counts[at] | (backgroundCounts[point] << 16);
      rest[at] = named[at + 1];
      rest[at + 1] = named[at + 2];
      rest[at + 2] = counts[at + 1] | (counts[at + 2] << 16);
    }
    program.array("leaders").write(0, first);
    program.array("others").write(0, rest);
    const count = identities.appearances.length;
    const array = program.array("identities").reserve(count);
    const { words, integers, floats, stride, offsetOf } = array.records(count);
    const fill = (
      into: Records["words" | "integers" | "floats"],
      field: string,
      values: ArrayLike<number>,
      length: number,
    ): void => {
      const offset = offsetOf(field);
      for (let i = 0; i < values.length; i++) into[Math.floor(i / length) * stride + offset + (i % length)] = values[i];
    };
    fill(words, "appearances", identities.appearances, 1);
    fill(words, "lastSeen", identities.lastSeen, 1);
    fill(words, "firstRank", indices(count), 1);
    fill(integers, "reference", identities.references, width);
    fill(floats, "means", identities.means, valueCount);
    fill(floats, "squaredDeviations", identities.squaredDeviations, valueCount);
    array.write(0, words);
    const roll = program.array("roll").reserve(this.header.count + count);
    roll.write(roll.offsetOf("identityCount"), Uint32Array.of(count));
    this.identityCount = count;
    this.drawCount = identities.drawCount;
  }
}
