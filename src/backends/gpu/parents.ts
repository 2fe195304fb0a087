/** Runs shaders/parents.wgsl: divides a sweep's draws to fit the device's limits, and gathers them in one wait. */
import source from "../../../shaders/parents.wgsl?raw";
import { Random } from "../../math/random.ts";
import { NEW_CLUSTER, type ParentDraws } from "../../process/backend.ts";
import type { Floor } from "../../process/floor.ts";
import { finiteLog } from "../../process/model-shader.ts";
import { BACKGROUND } from "../../process/partition.ts";
import { TILE_SIZE } from "../../process/point-tree.ts";
import { type PointValues, pointMask } from "../../process/point-values.ts";
import type { State } from "../../process/state.ts";
import type { NearbyEvents } from "../nearby-events.ts";
import type { DeviceArray } from "./device-array.ts";
import type { Chunk, DeviceModel } from "./device-model.ts";
import { Kernel } from "./kernel.ts";

const WORKGROUP_SIZE = 64;
const POINTS_PER_INVOCATION = 4;
const INVOCATIONS_PER_TILE = TILE_SIZE / POINTS_PER_INVOCATION;
const CONSTANTS = `
const TILE_SIZE = ${TILE_SIZE}u;
const WORKGROUP_SIZE = ${WORKGROUP_SIZE}u;
const BACKGROUND = ${BACKGROUND}i;
const NEW_CLUSTER = ${NEW_CLUSTER}i;`;
const NO_OFFSET: PointValues = new Float64Array(1);

/** A chunk's points, counting those that would fill its last tile. */
function paddedCount({ first, end }: Chunk): number {
  return Math.ceil((end - first) / TILE_SIZE) * TILE_SIZE;
}

export class ParentsKernel {
  private readonly batch: DeviceArray;
  private readonly lists: DeviceArray;
  private readonly floors: DeviceArray;
  /** One for each chunk. */
  private readonly draws: DeviceArray[];
  private readonly parents: Int32Array;

  private constructor(
    private readonly model: DeviceModel,
    private readonly nearby: NearbyEvents,
    private readonly kernel: Kernel,
  ) {
    this.batch = kernel.createArray("batch").allocate(1);
    this.lists = kernel.createArray("lists");
    this.floors = kernel.createArray("floors");
    this.draws = model.chunks.map((chunk) =>
      kernel.createArray("draws").resize(paddedCount(chunk) * (1 + 1 / POINTS_PER_INVOCATION)),
    );
    this.parents = new Int32Array(model.chunks.at(-1)?.end ?? 0);
  }

  static async create(model: DeviceModel, nearby: NearbyEvents): Promise<ParentsKernel> {
    return new ParentsKernel(model, nearby, await Kernel.compile(model.gpu, model.shader.source, CONSTANTS, source));
  }

  /** Queues the draws, given that `nearby` and the device's events are current. */
  draw(state: State, seed: number, allowNew: boolean): Promise<ParentDraws> {
    const { floor, partition } = state;
    const { batch } = this;
    const random = new Random(seed);
    batch.words.set([random.bits(), random.bits()], batch.offsetOf("key"));
    this.set("allowsNew", Number(allowNew));
    const { tiles } = partition;
    let next = 0;
    const work = this.model.chunks.flatMap((chunk, index) => {
      const start = next;
      while (next < tiles.length && tiles[next] * TILE_SIZE < chunk.end) next++;
      return next > start ? [{ chunk, draws: this.draws[index], tiles: tiles.subarray(start, next) }] : [];
    });
    for (const { chunk, draws, tiles } of work) {
      this.uploadFloors(chunk, floor);
      this.dispatchChunk(state, chunk, draws, tiles);
    }
    const sums = work.map(({ chunk, draws, tiles }) => draws.read((bytes) => this.unpack(chunk, tiles, bytes)));
    return Promise.all(sums).then((parts) => ({
      parents: this.parents,
      logIntensity: parts.reduce((total, part) => total + part, 0),
    }));
  }

  dispose(): void {
    for (const array of [this.batch, this.lists, this.floors, ...this.draws]) array.dispose();
  }

  private get logOffsets(): PointValues {
    return this.model.shader.logOffsets ?? NO_OFFSET;
  }

  private set(field: string, value: number): void {
    this.batch.words[this.batch.offsetOf(field)] = value;
  }

  private uploadFloors(chunk: Chunk, { logBackground, logNew }: Floor): void {
    const { batch, floors, logOffsets } = this;
    const floorMask = pointMask(logNew);
    const offsetMask = pointMask(logOffsets);
    const isShared = floorMask === 0 && offsetMask === 0;
    this.set("hasFloors", Number(!isShared));
    if (isShared) {
      batch.floats[batch.offsetOf("logBackground")] = finiteLog(logBackground[0] - logOffsets[0]);
      batch.floats[batch.offsetOf("logNew")] = finiteLog(logNew[0] - logOffsets[0]);
      return;
    }
    const { floats, stride } = floors.allocate(paddedCount(chunk));
    const intensityAt = floors.offsetOf("logIntensity");
    const newAt = floors.offsetOf("logNew");
    for (let point = chunk.first, at = 0; point < chunk.end; point++, at += stride) {
      floats[at + intensityAt] = finiteLog(logBackground[point & floorMask] - logOffsets[point & offsetMask]);
      floats[at + newAt] = finiteLog(logNew[point & floorMask] - logOffsets[point & offsetMask]);
    }
    floors.upload();
  }

  /** A round takes as much of each tile's list as one invocation may, in batches that fit a binding and a submit. */
  private dispatchChunk(state: State, chunk: Chunk, draws: DeviceArray, allTiles: Int32Array): void {
    const { model, lists } = this;
    const { starts } = this.nearby;
    const affordable = Math.floor(model.gpu.limits.submitSteps / (TILE_SIZE * (model.shader.loopSteps + 2)));
    const mostWords = Math.min(lists.capacity - 1, 2 * affordable);
    const perRound = Math.max(1, Math.min((mostWords >> 1) - 1, this.eventsPerInvocation()));
    this.set("firstPoint", chunk.first);
    this.set("pointCount", chunk.end - chunk.first);
    this.set("firstSum", paddedCount(chunk));
    for (let round = 0, tiles = allTiles; tiles.length > 0; round++) {
      const skipped = round * perRound;
      const unfinished: number[] = [];
      this.set("round", round);
      for (let start = 0, end = 0; start < tiles.length; start = end) {
        let words = 0;
        for (; end < tiles.length; end++) {
          const left = starts[tiles[end] + 1] - starts[tiles[end]] - skipped;
          const needed = 2 + 2 * Math.min(left, perRound);
          if (end > start && words + needed > mostWords) break;
          if (left > perRound) unfinished.push(tiles[end]);
          words += needed;
        }
        // Sized before the first dispatch that may need it, since growing a buffer empties it.
        if (unfinished.length > 0) this.floors.resize(paddedCount(chunk));
        lists.allocate(words + 1);
        this.dispatchBatch(state, chunk, draws, tiles.subarray(start, end), skipped, perRound);
      }
      tiles = Int32Array.from(unfinished);
    }
  }

  private eventsPerInvocation(): number {
    return this.model.likelihoodsPerInvocation(1, POINTS_PER_INVOCATION);
  }

  private dispatchBatch(
    { model: { tree }, homes }: State,
    chunk: Chunk,
    draws: DeviceArray,
    tiles: Int32Array,
    skipped: number,
    most: number,
  ): void {
    const { batch, lists, floors } = this;
    const { starts, slots } = this.nearby;
    const { words } = lists;
    const firstTile = chunk.first / TILE_SIZE;
    let at = 2 * tiles.length + 1;
    for (let job = 0; job < tiles.length; job++) {
      const from = starts[tiles[job]] + skipped;
      const listEnd = starts[tiles[job] + 1];
      const end = Math.min(listEnd, from + most);
      words[job] = 2 * (tiles[job] - firstTile) + (end < listEnd ? 1 : 0);
      words[tiles.length + job] = at;
      for (let i = from; i < end; i++) {
        words[at++] = slots[i];
        words[at++] = tree.maskOf(tiles[job], homes[slots[i]]);
      }
    }
    words[2 * tiles.length] = at;
    this.set("tileCount", tiles.length);
    const bindings = { ...this.model.bindings(chunk), batch: batch.upload(), lists: lists.upload(), floors, draws };
    this.kernel.run(bindings, Math.ceil((tiles.length * INVOCATIONS_PER_TILE) / WORKGROUP_SIZE));
  }

  /** Copies out a chunk's parents, and finishes its sum of log intensities in double precision. */
  private unpack(chunk: Chunk, tiles: Int32Array, bytes: ArrayBuffer): number {
    const { logOffsets } = this;
    this.parents.set(new Int32Array(bytes, 0, chunk.end - chunk.first), chunk.first);
    const sums = new Float32Array(bytes).subarray(paddedCount(chunk));
    let total = 0;
    for (let t = 0; t < tiles.length; t++) {
      const first = tiles[t] * TILE_SIZE;
      const end = Math.min(chunk.end, first + TILE_SIZE);
      const at = (first - chunk.first) / POINTS_PER_INVOCATION;
      for (let i = 0; i < INVOCATIONS_PER_TILE; i++) total += sums[at + i];
      if (logOffsets.length === 1) total += (end - first) * logOffsets[0];
      else for (let point = first; point < end; point++) total += logOffsets[point];
    }
    return total;
  }
}
