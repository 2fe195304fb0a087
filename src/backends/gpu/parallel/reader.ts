/** Reads parts of several arrays back from the device, in as few round trips as their size allows. */
import { withRoom } from "../../../math/arrays.ts";
import { type Gpu, USAGE } from "../device.ts";
import { type DeviceArray, type HostRecords, WORD_BYTES } from "../device-array.ts";

export interface Part {
  readonly array: DeviceArray;
  readonly count: number;
  readonly first?: number;
}

/** More than this goes in several trips, so that reading ten million points takes no second copy of them. */
const MOST_WORDS = 2 ** 23;

export class Reader {
  private staging: GPUBuffer | undefined;
  private reused: Uint32Array<ArrayBuffer> = new Uint32Array(0);

  constructor(private readonly gpu: Gpu) {}

  /** The records of each part that is given. Unless they are to be kept, they are good until the next read. */
  async read<Name extends string>(
    parts: Readonly<Record<Name, Part | false | undefined>>,
    isKept: boolean = false,
  ): Promise<Record<Name, HostRecords>> {
    let total = 0;
    const placed = Object.entries<Part | false | undefined>(parts).flatMap(([name, part]) => {
      if (!part) return [];
      const start = total;
      total += part.count * part.array.stride;
      return [{ ...part, name, start, end: total }];
    });
    if (!isKept) this.reused = withRoom(this.reused, total);
    const words = isKept ? new Uint32Array(total) : this.reused;
    for (let from = 0; from < total; from += MOST_WORDS) {
      const to = Math.min(total, from + MOST_WORDS);
      const staging = this.stagingFor(to - from);
      for (const { array, first = 0, start, end } of placed) {
        const [low, high] = [Math.max(from, start), Math.min(to, end)];
        if (low >= high) continue;
        const { buffer } = array;
        const [source, target, length] = [first * array.stride + low - start, low - from, high - low];
        this.gpu.encoder.copyBufferToBuffer(
          buffer,
          WORD_BYTES * source,
          staging,
          WORD_BYTES * target,
          WORD_BYTES * length,
        );
      }
      words.set(new Uint32Array(await this.gpu.map(staging, WORD_BYTES * (to - from))), from);
      staging.unmap();
    }
    const records = placed.map(({ name, array, count, start, end }) => [
      name,
      array.records(count, words.subarray(start, end)),
    ]);
    return Object.fromEntries(records);
  }

  dispose(): void {
    this.staging?.destroy();
  }

  private stagingFor(words: number): GPUBuffer {
    if (this.staging && this.staging.size >= WORD_BYTES * words) return this.staging;
    this.staging?.destroy();
    const size = WORD_BYTES * Math.min(MOST_WORDS, Math.ceil(1.25 * words));
    this.staging = this.gpu.device.createBuffer({ size, usage: USAGE.mapRead | USAGE.copyTarget });
    return this.staging;
  }
}
